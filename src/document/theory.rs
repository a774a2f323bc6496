//! The documents of `dickson`.

use num_bigint::BigUint;

use super::Document;
use crate::bounds::{Control, Ladder, Norm, search};
use crate::error::Result;
use crate::limits::Limits;
use crate::loops;
use crate::report::theory;
use crate::sequence::{self, Order, Question};

/// As `dickson bound`. With `exact` it searches for L, unless ℓ = M settles it.
///
/// # Errors
///
/// None at present.
pub fn bound(ladder: Ladder, exact: bool, limits: &Limits) -> Result<Document> {
    let longest = (exact && ladder.settled().is_none()).then(|| search::longest(&ladder, limits));
    let stop = longest.as_ref().and_then(|longest| longest.stop);
    let answer = theory::bound::Answer { ladder, longest, descent: None, notes: Vec::new() };
    Document::new(stop, &[], answer.json(), |out| answer.write(out))
}

/// As `dickson check`, on the text of a recorded sequence. Without a start it finds the least.
///
/// # Errors
///
/// If the text is no sequence, or at a limit.
pub fn sequence(
    text: &str,
    control: Control,
    start: Option<BigUint>,
    limits: &Limits,
) -> Result<Document> {
    let recording = &sequence::read(text, limits)?;
    let (r, control) = (recording.header.r, Some(control));
    let question = &Question { order: Order::Product, norm: Norm::Max, r, control, start };
    let examination = &sequence::examine(recording, question, limits)?;
    let answer = theory::check::Answer { recording, question, examination };
    Document::new(None, &recording.warnings, answer.json(), |out| answer.write(out))
}

/// As `dickson loop`, on the text of a program and settings such as `a=5`.
///
/// # Errors
///
/// If the program or a setting is malformed.
pub fn program(text: &str, input: &[String], limits: &Limits) -> Result<Document> {
    let program = &loops::parse(text)?;
    let input = &program.input(input)?;
    let analysis = &loops::analyse(program, input, limits)?;
    let answer = theory::loops::Answer { program, input, analysis };
    Document::new(analysis.stop, &[], answer.json(), |out| answer.write(out))
}
