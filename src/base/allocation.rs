//! Vectors that fail with [`Error::OutOfMemory`] where the standard library would abort.
//!
//! Use these for any vector whose size depends on the input, so that a program which has loaded
//! the library, such as Python, outlives a shortage of memory.

use std::io::{self, Write};

use bytemuck::Zeroable;
use memmap2::MmapMut;

use super::error::{Error, Result};

/// An allocation of this size or more succeeds only if it leaves [`HEADROOM`].
const LARGE: usize = 1 << 20;
/// The working buffers of a fixed size are ordinary vectors. This much is left for them.
const HEADROOM: usize = 8 << 20;

/// Fails unless `bytes` are there to be had, for work that would abort if it ran short. They are
/// never touched and are given back at once, which makes this cheap.
pub fn require(bytes: usize) -> Result<()> {
    let mapped = MmapMut::map_anon(bytes);
    mapped.map(drop).map_err(|_| out_of_memory::<u8>(bytes))
}

/// Fails if taking `bytes` has left too little memory to go on with.
pub fn check_headroom(bytes: usize) -> Result<()> {
    if bytes < LARGE {
        return Ok(());
    }
    require(HEADROOM).map_err(|_| out_of_memory::<u8>(bytes + HEADROOM))
}

fn out_of_memory<T>(items: usize) -> Error {
    let bytes = items.saturating_mul(size_of::<T>()) as u64;
    Error::OutOfMemory { bytes }
}

/// Like `Vec::with_capacity`.
pub fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, capacity)?;
    Ok(items)
}

/// Like `vec![0; length]`.
pub fn zeros<T: Zeroable>(length: usize) -> Result<Vec<T>> {
    let items = bytemuck::try_zeroed_vec(length).map_err(|()| out_of_memory::<T>(length))?;
    check_headroom(length * size_of::<T>())?;
    Ok(items)
}

/// Like `Vec::reserve`.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if more <= items.capacity() - items.len() {
        return Ok(());
    }
    let reserved = items.try_reserve(more);
    reserved.map_err(|_| out_of_memory::<T>(items.len().saturating_add(more)))?;
    check_headroom(items.capacity() * size_of::<T>())
}

/// Like `Vec::resize`.
pub fn resize<T: Clone>(items: &mut Vec<T>, length: usize, value: T) -> Result<()> {
    reserve(items, length.saturating_sub(items.len()))?;
    items.resize(length, value);
    Ok(())
}

/// Like `Vec::extend_from_slice`.
pub fn extend<T: Clone>(items: &mut Vec<T>, more: &[T]) -> Result<()> {
    reserve(items, more.len())?;
    items.extend_from_slice(more);
    Ok(())
}

/// A writer that adds to a vector. [`Output`](super::Output) passes its error on as
/// [`Error::OutOfMemory`].
pub struct VecWriter<'a>(pub &'a mut Vec<u8>);

impl Write for VecWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        extend(self.0, bytes)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
