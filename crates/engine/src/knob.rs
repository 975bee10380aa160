use std::sync::RwLock;
pub static K: RwLock<Vec<(String, f32)>> = RwLock::new(Vec::new());
thread_local!(static LOCAL: std::cell::RefCell<Vec<(*const u8, Option<f32>)>> = Default::default());
pub fn get(name: &'static str) -> Option<f32> {
    LOCAL.with_borrow_mut(|local| {
        if let Some(x) = local.iter().find(|x| x.0 == name.as_ptr()) { return x.1; }
        let v = K.read().unwrap().iter().find(|x| x.0.eq_ignore_ascii_case(name)).map(|x| x.1);
        local.push((name.as_ptr(), v));
        v
    })
}
pub fn k(name: &'static str, default: f32) -> f32 { get(name).unwrap_or(default) }
pub fn forget() { LOCAL.with_borrow_mut(|l| l.clear()); }
pub trait T: Copy { fn of(x: f32) -> Self; }
impl T for f32 { fn of(x: f32) -> Self { x } }
impl T for f64 { fn of(x: f32) -> Self { x as _ } }
impl T for usize { fn of(x: f32) -> Self { x as _ } }
impl T for u32 { fn of(x: f32) -> Self { x as _ } }
impl T for i32 { fn of(x: f32) -> Self { x as _ } }
impl T for perde_tuning::Decibels { fn of(x: f32) -> Self { Self(x) } }
pub fn or<X: T>(name: &'static str, d: X) -> X { get(name).map_or(d, X::of) }
macro_rules! k { ($n:ident) => { crate::knob::or(stringify!($n), $n) }; }
