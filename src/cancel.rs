//! Cooperative cancellation that reaches into the numerical kernels.
//!
//! One step of a large model takes longer than a user will wait, so the long loops poll
//! [`requested`]. A cancelled loop returns a valid but loose answer, which its caller discards.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static CURRENT: RefCell<Option<Cancel>> = const { RefCell::new(None) };
}

/// A flag that one thread raises to stop the work of others.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `work` on this thread under this flag. Returns `None` if it was cancelled meanwhile.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        if self.is_cancelled() {
            return None;
        }
        let outer = CURRENT.replace(Some(self.clone()));
        let result = work();
        CURRENT.set(outer);
        (!self.is_cancelled()).then_some(result)
    }
}

/// Whether the innermost [`Cancel::guard`] of this thread has been cancelled.
pub fn requested() -> bool {
    CURRENT.with_borrow(|current| current.as_ref().is_some_and(Cancel::is_cancelled))
}
