//! Frames that wait for a reader, in order and within a byte limit.

use std::collections::{BTreeMap, HashMap};

/// Counting a small frame as this much bounds the bookkeeping too.
pub const LEAST_COST: usize = 128;

/// Names a series of readings, in which each one replaces the last.
pub type Series = String;

#[derive(Debug, PartialEq)]
pub struct Full;

struct Entry<T> {
    item: T,
    cost: usize,
    series: Option<Series>,
}

pub struct Queue<T> {
    entries: BTreeMap<u64, Entry<T>>,
    newest: HashMap<Series, u64>,
    next_position: u64,
    bytes: usize,
    max_bytes: usize,
}

impl<T> Queue<T> {
    pub fn new(max_bytes: usize) -> Self {
        Self {
            entries: BTreeMap::new(),
            newest: HashMap::new(),
            next_position: 0,
            bytes: 0,
            max_bytes,
        }
    }

    /// Adds an item at the back, and drops the reading that it replaces. When full, changes nothing.
    pub fn push(&mut self, item: T, bytes: usize, series: Option<Series>) -> Result<(), Full> {
        let cost = bytes.max(LEAST_COST);
        let stale = series.as_ref().and_then(|it| self.newest.get(it)).copied();
        let freed = stale.map_or(0, |position| self.entries[&position].cost);
        if self.bytes - freed + cost > self.max_bytes {
            return Err(Full);
        }
        if let Some(position) = stale {
            self.entries.remove(&position);
        }
        if let Some(series) = &series {
            self.newest.insert(series.clone(), self.next_position);
        }
        let entry = Entry { item, cost, series };
        self.entries.insert(self.next_position, entry);
        self.next_position += 1;
        self.bytes = self.bytes - freed + cost;
        Ok(())
    }

    pub fn pop(&mut self) -> Option<T> {
        let (_, entry) = self.entries.pop_first()?;
        self.bytes -= entry.cost;
        if let Some(series) = entry.series {
            self.newest.remove(&series);
        }
        Some(entry.item)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&T, Option<&Series>)> {
        self.entries.values().map(|entry| (&entry.item, entry.series.as_ref()))
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn is_nearly_full(&self) -> bool {
        self.bytes > self.max_bytes / 4 * 3
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drain(mut queue: Queue<&str>) -> Vec<&str> {
        std::iter::from_fn(|| queue.pop()).collect()
    }

    #[test]
    fn a_reading_replaces_its_own_series_and_keeps_its_place_among_presses() {
        let mut queue = Queue::new(1000);
        queue.push("old stick", 1, Some("stick".into())).unwrap();
        queue.push("tilt", 1, Some("tilt".into())).unwrap();
        queue.push("press", 1, None).unwrap();
        queue.push("new stick", 1, Some("stick".into())).unwrap();
        assert_eq!(drain(queue), ["tilt", "press", "new stick"]);
    }

    #[test]
    fn a_full_queue_refuses_more_but_still_takes_replacements() {
        let mut queue = Queue::new(400);
        queue.push("old stick", 200, Some("stick".into())).unwrap();
        queue.push("press", 200, None).unwrap();
        assert_eq!(queue.push("refused", 1, None), Err(Full));
        assert_eq!(queue.push("big stick", 201, Some("stick".into())), Err(Full));
        queue.push("new stick", 200, Some("stick".into())).unwrap();
        assert_eq!(drain(queue), ["press", "new stick"]);
    }
}
