//! One `<net>` as it is written: nodes and arcs that still refer to each other by id.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::finals::DraftMarking;
use super::ignored::Ignored;
use super::label::Counts;
use super::layout::Layout;
use super::symmetric::HighLevel;
use super::units::DraftUnit;
use crate::format::wiring::ArcKind;

pub(super) type Id<'a> = Cow<'a, str>;

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub name: Option<String>,
    pub nodes: Vec<Node<'a>>,
    pub arcs: Vec<Arc<'a>>,
    /// By offset, the id of each page that holds a net of its own, as a WoPeD subprocess does.
    pub subprocesses: BTreeMap<usize, Id<'a>>,
    pub ignored: Ignored,
    pub counts: Counts,
    pub high: HighLevel<'a>,
    pub layout: Layout,
    pub units: Vec<DraftUnit<'a>>,
    pub final_markings: Vec<DraftMarking<'a>>,
    /// The final marking that is written inside the places.
    pub final_counts: DraftMarking<'a>,
}

pub(super) struct Node<'a> {
    pub id: Id<'a>,
    pub name: Option<String>,
    pub kind: NodeKind<'a>,
    pub offset: usize,
}

pub(super) enum NodeKind<'a> {
    Place { tokens: u64, capacity: Option<u64> },
    Transition,
    Reference { to: Id<'a>, is_place: bool },
}

pub(super) struct Arc<'a> {
    pub source: Id<'a>,
    pub target: Id<'a>,
    pub kind: ArcKind,
    pub weight: u64,
    pub offset: usize,
}
