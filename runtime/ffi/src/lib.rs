//! The splinestitch runtime for C and C++. `include/splinestitch.h` is generated from `api`.

#![cfg_attr(target_os = "none", no_std)]

pub mod api;

/// Required of a library without `std`. Linking shows that nothing reaches it.
#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {}
}

#[cfg(test)]
mod tests;
