//! The memory that all waiting frames may take together.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Less than this is not worth asking the allocator for.
const LEAST_TO_RETURN: usize = 2 * 1024 * 1024;

/// One for the process.
pub struct Budget {
    max_bytes: usize,
    threads: usize,
    used: AtomicUsize,
    peak: AtomicUsize,
}

/// One thread's use of the budget.
pub struct Share {
    budget: Arc<Budget>,
    used: AtomicUsize,
}

/// Counts against the budget until it is dropped.
pub struct Charge {
    share: Arc<Share>,
    bytes: usize,
}

impl Budget {
    pub fn new(max_bytes: usize, threads: usize) -> Arc<Self> {
        Arc::new(Self { max_bytes, threads, used: 0.into(), peak: 0.into() })
    }

    pub fn share(self: &Arc<Self>) -> Arc<Share> {
        Arc::new(Share { budget: self.clone(), used: 0.into() })
    }

    /// Gives the system what has been freed since the last peak. The allocator would keep it.
    pub fn return_freed_memory(&self) {
        let used = self.used.load(Relaxed);
        if self.peak.load(Relaxed) >= used + LEAST_TO_RETURN {
            self.peak.store(used, Relaxed);
            // SAFETY: it takes no pointer, and any thread may call it.
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            tokio::task::spawn_blocking(|| unsafe { libc::malloc_trim(0) });
        }
    }
}

impl Share {
    pub fn charge(self: &Arc<Self>, bytes: usize) -> Charge {
        self.used.fetch_add(bytes, Relaxed);
        self.budget.peak.fetch_max(self.budget.used.fetch_add(bytes, Relaxed) + bytes, Relaxed);
        Charge { share: self.clone(), bytes }
    }

    /// A thread may use what the others leave, and never pays for their excess.
    pub fn is_exceeded(&self) -> bool {
        let Budget { max_bytes, threads, used, .. } = &*self.budget;
        used.load(Relaxed) > *max_bytes && self.used.load(Relaxed) > max_bytes / threads
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.share.used.fetch_sub(self.bytes, Relaxed);
        self.share.budget.used.fetch_sub(self.bytes, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_thread_that_is_over_its_share_must_give_way() {
        let budget = Budget::new(100, 2);
        let (greedy, modest) = (budget.share(), budget.share());
        let _most = greedy.charge(90);
        assert!(!greedy.is_exceeded());
        let rest = modest.charge(20);
        assert_eq!((greedy.is_exceeded(), modest.is_exceeded()), (true, false));
        drop(rest);
        assert!(!greedy.is_exceeded());
    }
}
