//! Perde.
