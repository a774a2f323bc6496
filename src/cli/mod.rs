//! The five commands: arguments in, an exit status out. This is not part of the library's API.

mod common;

mod terminal;
