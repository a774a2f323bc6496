//! Outcomes as text, JSON and pictures. Nothing here computes an answer.

pub(crate) mod bounds;

pub(crate) mod campaign;

pub(crate) mod certificate;

pub(crate) mod km_check;

mod evidence;

pub(crate) mod envelope;
pub(crate) mod file;

pub(crate) mod ica;

pub(crate) mod text;

pub(crate) mod html;

pub(crate) mod km_tree;

pub(crate) mod markup;

pub(crate) mod picture;

pub(crate) mod theory;

pub(crate) mod examination;
