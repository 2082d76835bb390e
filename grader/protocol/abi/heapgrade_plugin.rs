//! The heapgrade plugin ABI, for Rust. heapgrade_plugin.h is the reference for every member.
//!
//! Add `mod heapgrade_plugin;` to a crate of type `cdylib`, and export one function:
//!
//!     #[no_mangle]
//!     pub extern "C" fn heapgrade_plugin_entry() -> &'static Plugin {
//!         static TABLE: Plugin = Plugin::new(init, allocate, free);
//!         &TABLE
//!     }
#![allow(dead_code)]

use std::ffi::CStr;
use std::os::raw::{c_char, c_int};

pub const ABI_VERSION: u32 = 1;

/// What the grader gives a plugin. It stays valid until the process ends.
#[repr(C)]
pub struct Host {
    pub abi_version: u32,
    pub size: u32,
    /// The heap starts here, on a page boundary. It is empty at first, and may grow to `heap_limit` bytes.
    pub heap_start: *mut u8,
    pub heap_limit: usize,
    sbrk: extern "C" fn(isize) -> *mut u8,
    heap_size: extern "C" fn() -> usize,
    setting: extern "C" fn(*const c_char) -> *const c_char,
    fail: extern "C" fn(*const c_char) -> !,
    /// These two are there only in a lab whose memory comes from the system.
    pub map: Option<extern "C" fn(*mut u8, usize) -> c_int>,
    pub unmap: Option<extern "C" fn(*mut u8, usize) -> c_int>,
}

/// Ends `text` with a NUL, as C expects. It takes no memory from the C library, which most labs forbid.
fn for_c(text: &str) -> [u8; 256] {
    let mut bytes = [0; 256];
    let length = text.len().min(bytes.len() - 1);
    bytes[..length].copy_from_slice(&text.as_bytes()[..length]);
    bytes
}

impl Host {
    /// Adds `bytes` zeroed bytes to the heap and returns the first, or `None` if that passes the limit.
    pub fn sbrk(&self, bytes: usize) -> Option<*mut u8> {
        let start = (self.sbrk)(bytes as isize);
        if start as isize == -1 { None } else { Some(start) }
    }

    pub fn heap_size(&self) -> usize {
        (self.heap_size)()
    }

    /// The value of one of the lab's settings, or `None` if it has none of that name.
    pub fn setting(&self, name: &str) -> Option<&'static str> {
        let value = (self.setting)(for_c(name).as_ptr().cast());
        if value.is_null() { None } else { unsafe { CStr::from_ptr(value) }.to_str().ok() }
    }

    /// Ends the trace with the verdict heap_inconsistent and this message.
    pub fn fail(&self, message: &str) -> ! {
        (self.fail)(for_c(message).as_ptr().cast())
    }
}

/// Flags of a dumped block.
pub const USED: u32 = 0x01;
pub const HAS_FOOTER: u32 = 0x02;
pub const FOOTER_USED: u32 = 0x04;
pub const HAS_PRECEDING_BIT: u32 = 0x08;
pub const PRECEDING_USED: u32 = 0x10;

/// The back link of a list's first member.
pub const LINK_NONE: i64 = i64::MIN;
/// The back link of every member of a singly linked list.
pub const LINK_ABSENT: i64 = i64::MIN + 1;

/// Where a plugin describes its heap. Offsets and sizes are in the lab's own units.
#[repr(C)]
pub struct Dump {
    pub size: u32,
    extent: extern "C" fn(i64, i64),
    block: extern "C" fn(i64, i64, u32, i64) -> c_int,
    list: extern "C" fn(*const c_char),
    node: extern "C" fn(i64, i64) -> c_int,
    counter: extern "C" fn(*const c_char, i64),
    cells: extern "C" fn(*const i32, usize),
}

impl Dump {
    /// The blocks should tile `start..end`.
    pub fn extent(&self, start: i64, end: i64) {
        (self.extent)(start, end)
    }

    /// One block, in address order. Returns false once the dump is full.
    pub fn block(&self, offset: i64, size: i64, flags: u32, footer_size: i64) -> bool {
        (self.block)(offset, size, flags, footer_size) != 0
    }

    /// Starts a free list.
    pub fn list(&self, name: &str) {
        (self.list)(for_c(name).as_ptr().cast())
    }

    /// The next member of the current list. Returns false once the dump is full, as it soon is in a cycle.
    pub fn node(&self, offset: i64, back_link: i64) -> bool {
        (self.node)(offset, back_link) != 0
    }

    pub fn counter(&self, name: &str, value: i64) {
        (self.counter)(for_c(name).as_ptr().cast(), value)
    }

    /// The cells of a simulated memory, the first of them at the extent's start.
    pub fn cells(&self, cells: &[i32]) {
        (self.cells)(cells.as_ptr(), cells.len())
    }
}

/// What a plugin gives the grader.
#[repr(C)]
pub struct Plugin {
    pub abi_version: u32,
    pub size: u32,
    pub init: unsafe extern "C" fn(&'static Host) -> c_int,
    pub allocate: unsafe extern "C" fn(usize) -> *mut u8,
    pub free: unsafe extern "C" fn(*mut u8),
    pub reallocate: Option<unsafe extern "C" fn(*mut u8, usize) -> *mut u8>,
    pub calloc: Option<unsafe extern "C" fn(usize, usize) -> *mut u8>,
    pub dump: Option<unsafe extern "C" fn(&Dump)>,
    pub check: Option<unsafe extern "C" fn() -> c_int>,
    pub counters: Option<unsafe extern "C" fn(&Dump)>,
    pub arrange: Option<unsafe extern "C" fn(usize, *const i64, usize)>,
    pub resume: Option<unsafe extern "C" fn(usize, i64)>,
    pub allocate_aligned: Option<unsafe extern "C" fn(usize, usize) -> *mut u8>,
    pub try_free: Option<unsafe extern "C" fn(*mut u8) -> c_int>,
}

impl Plugin {
    /// A table with only the members that are required. Add others as in `Plugin { dump: Some(dump), ..table }`.
    pub const fn new(
        init: unsafe extern "C" fn(&'static Host) -> c_int,
        allocate: unsafe extern "C" fn(usize) -> *mut u8,
        free: unsafe extern "C" fn(*mut u8),
    ) -> Plugin {
        Plugin {
            abi_version: ABI_VERSION,
            size: std::mem::size_of::<Plugin>() as u32,
            init,
            allocate,
            free,
            reallocate: None,
            calloc: None,
            dump: None,
            check: None,
            counters: None,
            arrange: None,
            resume: None,
            allocate_aligned: None,
            try_free: None,
        }
    }
}
