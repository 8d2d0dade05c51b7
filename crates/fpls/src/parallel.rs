//! Work on all cores, with results in the order of the items.
//!
//! Only these few lines meet rayon's generic code. An instance of it for every closure would double the build.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

thread_local! {
    static STOP: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Has the work on this thread end at its next [`checkpoint`], once `stop` is set.
pub fn obey(stop: Arc<AtomicBool>) {
    STOP.set(Some(stop));
}

/// Ends the work if it has been told to stop. Every task begins with this, and a long loop should call it too.
///
/// It unwinds the stack to whoever started the work, and prints nothing. So no estimator needs an error for it.
pub fn checkpoint() {
    if STOP.with_borrow(|stop| stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed))) {
        std::panic::resume_unwind(Box::new(()));
    }
}

#[inline(never)]
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(work);
}

#[inline(never)]
fn run_both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}

/// Runs `work` on every item. Each is a task of its own, so it should be worth some microseconds.
pub fn map<T: Send, U: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> U + Sync) -> Vec<U> {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each_index(slots.len(), &|index| {
        checkpoint();
        let (item, result) = &mut *slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        *result = item.take().map(&work);
    });
    let slots = slots.into_iter().map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner));
    slots.filter_map(|(_, result)| result).collect()
}

/// The same if the work `is_large`, and otherwise one item after another on this thread.
pub fn map_if<T: Send, U: Send>(
    is_large: bool,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    if is_large { map(items, work) } else { items.into_iter().map(work).collect() }
}

/// The same as [`map`] for work that can fail. Where several items do, the first one's error is returned.
pub fn each<T: Send, U: Send, E: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U, E> + Sync,
) -> Result<Vec<U>, E> {
    map(items, work).into_iter().collect()
}

/// Runs two tasks side by side.
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    let mut first = Some(first);
    let mut second = Some(second);
    let mut a = None;
    let mut b = None;
    run_both(&mut || a = first.take().map(|task| task()), &mut || b = second.take().map(|task| task()));
    a.zip(b).expect("both tasks have run")
}
