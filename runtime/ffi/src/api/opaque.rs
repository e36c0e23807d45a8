//! Keeps a Rust value in the caller's memory, behind a mark that shows it was put there.

use core::mem::MaybeUninit;

use super::status::{Failure, SPLINESTITCH_UNINITIALIZED, given};

#[repr(C)]
struct Marked<V> {
    mark: u32,
    value: V,
}

/// Memory of the caller's that holds a `Value`.
pub(super) trait Opaque: Sized {
    type Value;
    /// Differs from type to type, and from the patterns of cleared memory.
    const MARK: u32;

    #[inline(always)]
    fn store(memory: &mut MaybeUninit<Self>, value: Self::Value) {
        const {
            assert!(
                size_of::<Marked<Self::Value>>() <= size_of::<Self>(),
                "enlarge the opaque array"
            );
            assert!(
                align_of::<Marked<Self::Value>>() <= align_of::<Self>(),
                "align the opaque array"
            );
        }
        let marked = memory.as_mut_ptr().cast::<Marked<Self::Value>>();
        // SAFETY: size and alignment were checked above. Writing the fields one by one lets a large
        // value be built in place.
        unsafe {
            (&raw mut (*marked).mark).write(Self::MARK);
            (&raw mut (*marked).value).write(value);
        }
    }

    fn open(memory: Option<&MaybeUninit<Self>>) -> Result<&Self::Value, Failure> {
        let marked = given(memory)?.as_ptr().cast::<Marked<Self::Value>>();
        // SAFETY: only `store` writes the mark, together with a valid value. The read is volatile
        // because C may hand over memory that it never wrote.
        unsafe {
            match (&raw const (*marked).mark).read_volatile() == Self::MARK {
                true => Ok(&(*marked).value),
                false => Err(Failure(SPLINESTITCH_UNINITIALIZED)),
            }
        }
    }

    fn open_mut(memory: Option<&mut MaybeUninit<Self>>) -> Result<&mut Self::Value, Failure> {
        let memory = given(memory)?;
        Self::open(Some(memory))?;
        // SAFETY: as in `open`, and the memory is borrowed exclusively.
        Ok(unsafe { &mut (*memory.as_mut_ptr().cast::<Marked<Self::Value>>()).value })
    }
}
