//! What the desk needs of the C library where there is no standard library.

use core::alloc::{GlobalAlloc, Layout};
use core::ffi::c_void;

unsafe extern "C" {
    safe fn abort() -> !;
    safe fn malloc(size: usize) -> *mut c_void;
    safe fn calloc(count: usize, size: usize) -> *mut c_void;
    fn realloc(memory: *mut c_void, size: usize) -> *mut c_void;
    fn free(memory: *mut c_void);
}

/// What `malloc` gives on every desktop. Nothing in the desk needs more.
const ALIGNMENT: usize = 2 * size_of::<usize>();

struct Malloc;

#[global_allocator]
static ALLOCATOR: Malloc = Malloc;

impl Malloc {
    /// A small block need only be aligned for what fits in it.
    fn size(layout: Layout, wanted: usize) -> usize {
        assert!(layout.align() <= ALIGNMENT);
        wanted.max(layout.align())
    }
}

// SAFETY: the C library's blocks are as large and as aligned as `size` has made sure.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        malloc(Self::size(layout, layout.size())).cast()
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        calloc(1, Self::size(layout, layout.size())).cast()
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the memory came from this allocator.
        unsafe { realloc(memory.cast(), Self::size(layout, size)) }.cast()
    }

    unsafe fn dealloc(&self, memory: *mut u8, _: Layout) {
        // SAFETY: the memory came from this allocator.
        unsafe { free(memory.cast()) }
    }
}

/// Arguments and large allocations are checked first, so only a fault of ours gets here.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    abort()
}

/// The precompiled `alloc` names the routine that guides unwinding, though nothing here unwinds.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {
    abort()
}
