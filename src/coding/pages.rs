//! Large zeroed tables, whose pages the system supplies only when they are touched.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::base::{Error, Result, allocation};

/// A zeroed array on the heap. Its pages cost nothing until they are touched.
pub fn zeroed<T: Clone + Default, const N: usize>() -> Box<[T; N]> {
    let boxed = vec![T::default(); N].into_boxed_slice();
    boxed
        .try_into()
        .unwrap_or_else(|_| unreachable!("the length is N"))
}

/// A large zeroed table or buffer. It asks for huge pages, which spare it most page faults
/// and TLB misses, and failing to get memory is an error rather than an abort.
pub struct Pages<T> {
    pages: MmapMut,
    item: PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    pub fn new(length: usize) -> Result<Self> {
        let bytes = length.saturating_mul(size_of::<T>());
        let pages = MmapMut::map_anon(bytes).or(Err(Error::OutOfMemory {
            bytes: bytes as u64,
        }))?;
        allocation::check_headroom(bytes)?;
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self {
            pages,
            item: PhantomData,
        })
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.pages)
    }
}

impl AsRef<[u8]> for Pages<u8> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.pages)
    }
}
