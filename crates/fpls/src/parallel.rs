//! Work on all cores, with results in the order of the items.
//!
//! Only these few lines meet rayon's generic code. An instance of it for every closure would double the build.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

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
        let (item, result) = &mut *slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        *result = item.take().map(&work);
    });
    let slots = slots.into_iter().map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner));
    slots.filter_map(|(_, result)| result).collect()
}

/// The same for work that can fail. Where several items do, the first one's error is returned.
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
