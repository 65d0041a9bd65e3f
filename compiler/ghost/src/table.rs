//! Values that are computed on first use, for dense ids that keep coming as libraries load.

use std::sync::OnceLock;

/// Bucket `n` holds `2^n` cells, so that the table grows without moving one, and is read without a lock.
pub struct LazyTable<T> {
    buckets: [OnceLock<Box<[OnceLock<T>]>>; u32::BITS as usize],
}

impl<T> Default for LazyTable<T> {
    fn default() -> Self {
        Self { buckets: std::array::from_fn(|_| OnceLock::new()) }
    }
}

impl<T> LazyTable<T> {
    /// No lock is held during `compute`, so it may use other cells. It must give the same value on every thread.
    pub fn get(&self, index: usize, compute: impl FnOnce() -> T) -> &T {
        let bucket = (index + 1).ilog2() as usize;
        let size = 1 << bucket;
        let cell = &self.buckets[bucket].get_or_init(|| (0..size).map(|_| OnceLock::new()).collect())[index + 1 - size];
        cell.get().unwrap_or_else(|| {
            let value = crate::deep(compute);
            cell.get_or_init(|| value)
        })
    }
}
