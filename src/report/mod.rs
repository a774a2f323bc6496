//! Outcomes as text, JSON and pictures. Nothing here computes an answer.

pub(crate) mod file;

pub(crate) mod text;
