//! Everything that `dickson check` finds out about a recording.

use std::cmp::Reverse;

use num_bigint::BigUint;

use super::assessment::{Assessment, Claim};
use super::auditor::{Auditor, Findings, norm};
use super::control::{ControlFindings, least_start};
use super::recording::{Labels, Recording};
use super::structure::{self, Element, Regions};
use crate::bounds::{Control, Norm};
use crate::error::Result;
use crate::limits::Limits;
use crate::order::Count;

const OMEGA_NOTE: &str =
    "An ω has norm 0, so the bounds count each set of ω-coordinates as a summand of its own.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Product,
    Lexicographic,
}

/// What to check. A part that is left open gets the least value that holds.
#[derive(Clone, Debug)]
pub(crate) struct Question {
    pub order: Order,
    pub norm: Norm,
    pub r: Option<u64>,
    /// If open, x+1.
    pub control: Option<Control>,
    pub start: Option<BigUint>,
}

#[derive(Clone, Debug)]
pub(crate) struct Examination {
    /// Covers every branch.
    pub assessment: Assessment,
    /// The rows of the longest of the branches that hold a longest chain. The fields below are
    /// about this branch, and name its elements by their index.
    pub branch: Vec<usize>,
    pub first_pair: Option<(usize, usize)>,
    pub chain: Vec<usize>,
    /// By goodness, from 0 up.
    pub layers: Vec<Vec<usize>>,
    /// Under the product order only.
    pub regions: Option<Regions>,
}

pub(crate) fn examine(
    recording: &Recording,
    question: &Question,
    limits: &Limits,
) -> Result<Examination> {
    limits.reserve(recording.rows.len() * 96)?;
    let ranks = (question.order == Order::Lexicographic).then(|| lexicographic_ranks(recording));
    let labels = ranks.as_ref().unwrap_or(&recording.labels);
    let Audit { findings, chains, last } = audit(recording, labels, limits)?;
    let assessment = assess(recording, question, findings)?;

    let branch = last.map_or_else(Vec::new, |last| recording.branch_to(last));
    let element = |&row: &usize| (recording.rows[row].summand, labels.get(row));
    let elements: Vec<Element> = branch.iter().map(element).collect();
    let chains: Vec<u32> = branch.iter().map(|&row| chains[row]).collect();
    let first_pair = structure::first_pair(&elements, &chains);
    let layers = match first_pair {
        None if !branch.is_empty() => vec![(0..branch.len()).collect()],
        _ => structure::layers(&elements, limits)?,
    };
    let chain = structure::longest_chain(&elements, &chains);
    let regions = ranks.is_none().then(|| structure::regions(&elements));
    Ok(Examination { assessment, branch, first_pair, chain, layers, regions })
}

struct Audit {
    findings: Findings,
    /// For each row, the length of the longest chain that ends at it.
    chains: Vec<u32>,
    /// The row at which the branch to show ends.
    last: Option<usize>,
}

fn audit(recording: &Recording, labels: &Labels, limits: &Limits) -> Result<Audit> {
    let mut auditor = Auditor::new(recording.dimension().max(1));
    let (mut chains, mut longest_so_far, mut best) = (Vec::new(), Vec::<u32>::new(), None);
    for (at, row) in recording.rows.iter().enumerate() {
        limits.check()?;
        limits.progress(|| format!("checking element {at} of {}", recording.rows.len()));
        auditor.truncate(row.index as usize);
        longest_so_far.truncate(row.index as usize);
        let chain = auditor.push(row.summand, labels.get(at));
        let longest = longest_so_far.last().map_or(chain, |&before| before.max(chain));
        longest_so_far.push(longest);
        chains.push(chain);
        best = best.max(Some((longest, row.index, Reverse(at))));
    }
    Ok(Audit { findings: auditor.finish(), chains, last: best.map(|(_, _, Reverse(at))| at) })
}

/// The lexicographic order is total, so each label can stand for its rank, in one dimension.
fn lexicographic_ranks(recording: &Recording) -> Labels {
    // Of two sparse labels, the one with an entry in an earlier column is the larger.
    let key = |row| recording.label(row).iter().map(|&(column, count)| (Reverse(column), count));
    let mut sorted: Vec<usize> = (0..recording.rows.len()).collect();
    sorted.sort_by(|&a, &b| key(a).cmp(key(b)));
    let mut ranks = vec![0; sorted.len()];
    for (rank, equal) in (0..).zip(sorted.chunk_by(|&a, &b| key(a).eq(key(b)))) {
        equal.iter().for_each(|&row| ranks[row] = rank);
    }
    let mut labels = Labels::default();
    ranks.into_iter().for_each(|rank| labels.push([(0, Count::Finite(rank))]));
    labels
}

/// The largest norm at each index.
fn norms(recording: &Recording, kind: Norm) -> Vec<BigUint> {
    let mut norms = vec![BigUint::ZERO; recording.length()];
    for (at, row) in recording.rows.iter().enumerate() {
        let (label, decode) = (recording.label(at), |code| recording.numbers.decode(code));
        let size = match kind {
            Norm::Max => decode(norm(label)),
            Norm::Sum => label.iter().filter_map(|entry| entry.1.finite()).map(decode).sum(),
        };
        if size > norms[row.index as usize] {
            norms[row.index as usize] = size;
        }
    }
    norms
}

fn assess(recording: &Recording, question: &Question, findings: Findings) -> Result<Assessment> {
    let norms = norms(recording, question.norm);
    let control = question.control.clone().unwrap_or_else(|| Control::linear(1));
    let start = match &question.start {
        Some(start) => start.clone(),
        None => least_start(&control, norms.iter().cloned()).unwrap_or_default(),
    };
    control.check_hypotheses(&start)?;
    let checked = ControlFindings::of(&control, &start, norms.iter().cloned());
    let r = question.r.unwrap_or(findings.longest_chain.max(1));
    let (subject, observed) = match recording.branches() {
        0 | 1 => ("the sequence", "n counts the elements"),
        _ => ("every branch", "n counts the elements of the longest branch"),
    };
    // A header's type and r are one claim, which has allowed for ω already.
    let as_claimed =
        recording.header.ty.is_some() && question.r.is_some_and(|r| Some(r) == recording.header.r);
    let refined = if as_claimed { None } else { recording.ty_with_omegas() };
    let note = refined.is_some().then(|| OMEGA_NOTE.into());
    let claim = Claim { ty: refined.unwrap_or_else(|| recording.ty()), r, control, start };
    let mut assessment =
        Assessment::with_control(subject, observed.into(), claim, findings, checked);
    assessment.ladder = assessment.ladder.under(question.norm);
    assessment.notes.extend(note);
    Ok(assessment)
}
