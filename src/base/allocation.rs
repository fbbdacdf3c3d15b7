//! Vectors that fail with [`Error::OutOfMemory`] where the standard library would abort.
//!
//! Use these for any vector whose size depends on the input, so that a program which has loaded
//! the library, such as Python, outlives a shortage of memory.

use std::io::{self, Write};

use bytemuck::Zeroable;

use super::error::{Error, Result};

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
    bytemuck::try_zeroed_vec(length).map_err(|()| out_of_memory::<T>(length))
}

/// Like `Vec::reserve`.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    let reserved = items.try_reserve(more);
    reserved.map_err(|_| out_of_memory::<T>(items.len().saturating_add(more)))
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
