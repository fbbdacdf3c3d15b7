//! Turns a shortage of memory into `MemoryError`, where Rust would abort the interpreter.
//!
//! The library reports an error when it cannot have a buffer that grows with the data. Its many
//! buffers of a fixed size have no such check. So a block is held in reserve, and is freed when one
//! of those cannot be had. The call goes on until its next output, and fails there unless the block
//! can be taken again.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, ErrorKind};
use std::ptr::null_mut;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

/// The block is never written, so it takes up addresses and no pages.
const RESERVE: Layout = Layout::new::<[u8; 32 << 20]>();
/// A larger request grows with the data, and must not use the reserve up.
const LARGEST_FIXED_BUFFER: usize = 4 << 20;

/// The reserve, or null. Whoever swaps the pointer out owns the block.
static HELD: AtomicPtr<u8> = AtomicPtr::new(null_mut());

/// Takes the reserve, unless it is held already.
pub fn keep_reserve() -> io::Result<()> {
    if HELD.load(Acquire).is_null() {
        // SAFETY: the layout is not empty.
        let block = unsafe { System.alloc(RESERVE) };
        if block.is_null() {
            return Err(ErrorKind::OutOfMemory.into());
        }
        replace_reserve(block);
    }
    Ok(())
}

/// Holds `block`, which is null or a new reserve, and frees what was held.
fn replace_reserve(block: *mut u8) {
    let old = HELD.swap(block, AcqRel);
    if !old.is_null() {
        // SAFETY: `keep_reserve` allocated it with this layout, and the swap made it ours alone.
        unsafe { System.dealloc(old, RESERVE) };
    }
}

/// Makes a request for `size` bytes. If a small one fails, it frees the reserve and asks again.
fn with_reserve(size: usize, request: impl Fn() -> *mut u8) -> *mut u8 {
    let block = request();
    if !block.is_null() || size > LARGEST_FIXED_BUFFER {
        return block;
    }
    replace_reserve(null_mut());
    request()
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each method passes its arguments on to `System`, whose contract is the same. A request
// that has failed has changed nothing, so it may be repeated.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        with_reserve(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        with_reserve(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        with_reserve(size, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
