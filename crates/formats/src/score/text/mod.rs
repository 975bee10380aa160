//! The formats that are tables of text.

mod cells;
pub(super) mod mu2;
pub(super) mod note_list;
pub(super) mod symbtr;
mod symbtr_name;
mod symbtr_tempo;
#[cfg(test)]
mod tests;

pub(super) use symbtr_name::apply_file_name;
