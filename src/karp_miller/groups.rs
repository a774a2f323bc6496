//! The maximal nodes of a pruned tree, grouped by their counts on the conserved places.
//!
//! Only labels of one group can be comparable. A group is named by a hash of those counts, which
//! follows a firing in one addition. A collision merely joins two groups. A small group is a list
//! threaded through its nodes, and a large one has an index.

use super::rules::{Rules, hash_of};
use super::store::{Store, make_room};
use crate::limits::{Limits, Stop};
use crate::order::{Index, Recode, Side, Table, swar};

/// A group gets an index once its list is this long.
const INDEXED_GROUP: usize = 12;
const NONE: u32 = u32::MAX;

pub(super) struct Groups {
    /// What each transition adds to the key of a group.
    steps: Vec<u64>,
    by_hash: Table,
    groups: Vec<Group>,
    indexes: Vec<Index>,
    members: Vec<Member>,
    len: usize,
}

#[derive(Clone, Copy)]
enum Group {
    /// The newest node of the list.
    List(u32),
    Indexed(u32),
}

/// One for each node of the tree.
#[derive(Clone, Copy)]
struct Member {
    key: u64,
    next: u32,
    is_maximal: bool,
}

/// What the maximal nodes say of a label.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Covered,
    Uncovered,
    /// No node at all is comparable with it, so no ancestor is.
    Alone,
}

impl Groups {
    /// One group, for a tree that has only its root.
    pub fn with_root(rules: &Rules) -> Self {
        let mut groups = Self::new(rules, &vec![false; rules.net.places.len()]);
        groups.members.push(Member { key: 0, next: NONE, is_maximal: true });
        groups.by_hash.insert_new(hash_of(0), 0);
        groups.groups.push(Group::List(0));
        Self { len: 1, ..groups }
    }

    /// Sorts the same nodes by other conserved places.
    pub fn regroup(
        &mut self,
        rules: &Rules,
        conserved: &[bool],
        store: &Store,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let old = std::mem::replace(self, Self::new(rules, conserved));
        old.members.iter().try_for_each(|member| self.add(store, member.is_maximal, limits))
    }

    fn new(rules: &Rules, conserved: &[bool]) -> Self {
        let step = |t| rules.key_step(t, |place| conserved[place]);
        let steps = (0..rules.net.transitions.len() as u32).map(step).collect();
        let (groups, indexes, members) = Default::default();
        Self { steps, by_hash: Table::new(), groups, indexes, members, len: 0 }
    }

    /// The number of maximal nodes.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_maximal(&self, node: u32) -> bool {
        self.members.get(node as usize).is_some_and(|member| member.is_maximal)
    }

    /// The key of the group of a child. The root's key is 0.
    #[inline(always)]
    fn key(&self, parent: u32, transition: u32) -> u64 {
        self.members[parent as usize].key.wrapping_add(self.steps[transition as usize])
    }

    /// Starts to fetch what [`Groups::standing`] will need.
    #[inline(always)]
    pub fn prefetch(&self, parent: u32, transition: u32) {
        self.by_hash.prefetch(hash_of(self.key(parent, transition)));
    }

    /// How `row` stands, as the label of a child of `parent`.
    #[inline]
    pub fn standing(
        &self,
        store: &Store,
        (parent, transition): (u32, u32),
        row: &[u64],
    ) -> Standing {
        let Ok(group) = self.by_hash.find(hash_of(self.key(parent, transition)), |_| true) else {
            return Standing::Alone;
        };
        let high = store.layout.high();
        let covered = match self.groups[group as usize] {
            Group::List(first) => self.list(first).any(|node| swar::le(row, store.row(node), high)),
            Group::Indexed(index) => {
                self.indexes[index as usize].find(Side::Above, row, high).is_some()
            }
        };
        if covered { Standing::Covered } else { Standing::Uncovered }
    }

    /// Adds the next node of the tree. If it is maximal, it replaces the nodes that it covers.
    pub fn add(&mut self, store: &Store, is_maximal: bool, limits: &Limits) -> Result<(), Stop> {
        let node = self.members.len() as u32;
        let link = store.nodes[node as usize];
        let key = if node == 0 { 0 } else { self.key(link.parent, link.transition) };
        make_room(&mut self.members, 1, limits)?;
        self.members.push(Member { key, next: NONE, is_maximal });
        if !is_maximal {
            return Ok(());
        }
        self.len += 1;
        self.by_hash.reserve(1, limits)?;
        match self.by_hash.find(hash_of(key), |_| true) {
            Err(vacancy) => {
                self.by_hash.insert(vacancy, self.groups.len() as u32);
                self.groups.push(Group::List(node));
            }
            Ok(group) => match self.groups[group as usize] {
                Group::List(first) => {
                    self.groups[group as usize] = self.add_to_list(store, first, node)
                }
                Group::Indexed(index) => self.add_to_index(store, index as usize, node),
            },
        }
        Ok(())
    }

    pub fn recode(&mut self, recode: &Recode) {
        self.indexes.iter_mut().for_each(|index| index.recode(recode));
    }

    #[inline(always)]
    fn list(&self, first: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(first), |&node| {
            Some(self.members[node as usize].next).filter(|&n| n != NONE)
        })
    }

    fn add_to_list(&mut self, store: &Store, first: u32, node: u32) -> Group {
        let (row, high) = (store.row(node), store.layout.high());
        let (mut last, mut other, mut length) = (node, first, 1);
        while other != NONE {
            if swar::le(store.row(other), row, high) {
                self.members[other as usize].is_maximal = false;
                self.len -= 1;
            } else {
                self.members[last as usize].next = other;
                (last, length) = (other, length + 1);
            }
            other = self.members[other as usize].next;
        }
        self.members[last as usize].next = NONE;
        if length < INDEXED_GROUP {
            return Group::List(node);
        }
        let mut index = Index::new(high.len());
        self.list(node).for_each(|member| index.push(store.row(member), member, high));
        self.indexes.push(index);
        Group::Indexed(self.indexes.len() as u32 - 1)
    }

    fn add_to_index(&mut self, store: &Store, index: usize, node: u32) {
        let (index, row, high) = (&mut self.indexes[index], store.row(node), store.layout.high());
        index.supersede(Side::Below, row, node, high, |other| {
            self.members[other as usize].is_maximal = false;
            self.len -= 1;
        });
    }
}
