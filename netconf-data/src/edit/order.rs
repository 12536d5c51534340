//! The order of a list while an edit removes and moves its entries.
//!
//! The entries stay where they are until the end, so that many changes cost one pass.

use crate::tree::Entries;

/// A ring of links. Entry `n` is link `n + 1`, and link 0 joins the last entry to the first.
pub struct Order {
    /// Previous and next. Empty until the first move.
    links: Vec<(usize, usize)>,
    removed: foldhash::HashSet<usize>,
    len: usize,
}

/// Where an entry goes.
pub enum Spot {
    First,
    Last,
    Before(usize),
    After(usize),
}

impl Order {
    pub fn new(len: usize) -> Self {
        Self { links: Vec::new(), removed: foldhash::HashSet::default(), len }
    }

    pub fn is_removed(&self, position: usize) -> bool {
        self.removed.contains(&position)
    }

    pub fn remove(&mut self, position: usize) {
        self.removed.insert(position);
    }

    /// A removed entry is created again, and so comes last.
    pub fn restore(&mut self, position: usize) {
        self.removed.remove(&position);
        self.put(position, Spot::Last);
    }

    /// Notes an entry that was appended.
    pub fn push(&mut self) {
        self.len += 1;
        if let Some(&(last, _)) = self.links.first() {
            self.links.push((0, 0));
            self.link(self.len, last);
        }
    }

    pub fn put(&mut self, position: usize, spot: Spot) {
        if self.links.is_empty() {
            let ring = self.len + 1;
            self.links = (0..ring).map(|link| ((link + self.len) % ring, (link + 1) % ring)).collect();
        }
        let link = position + 1;
        if matches!(spot, Spot::Before(other) | Spot::After(other) if other == position) {
            return;
        }
        let (previous, next) = self.links[link];
        (self.links[previous].1, self.links[next].0) = (next, previous);
        let after = match spot {
            Spot::First => 0,
            Spot::Last => self.links[0].0,
            Spot::Before(other) => self.links[other + 1].0,
            Spot::After(other) => other + 1,
        };
        self.link(link, after);
    }

    fn link(&mut self, link: usize, previous: usize) {
        let next = self.links[previous].1;
        self.links[link] = (previous, next);
        (self.links[previous].1, self.links[next].0) = (link, link);
    }

    pub fn finish(self, entries: &mut dyn Entries) {
        let mut order: Vec<usize> = match (self.links.first(), self.removed.len()) {
            // One removal keeps the list's index.
            (None, 0 | 1) => return self.removed.iter().for_each(|position| entries.remove(*position)),
            (None, _) => (0..self.len).collect(),
            (Some(&(_, first)), _) => {
                let links = std::iter::successors(Some(first), |link| Some(self.links[*link].1));
                links.map_while(|link| link.checked_sub(1)).collect()
            }
        };
        order.retain(|position| !self.is_removed(*position));
        entries.arrange(&order);
    }
}
