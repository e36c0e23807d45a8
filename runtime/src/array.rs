//! Arrays built by plain loops. `core::array::from_fn` and `map` often stay out of line, and then
//! cost firmware a call and a `memcpy` for every element.

#[inline(always)]
pub(crate) fn from_fn<V: Copy, const N: usize>(mut element: impl FnMut(usize) -> V) -> [V; N] {
    if N == 0 {
        return core::array::from_fn(element);
    }
    let mut array = [element(0); N];
    #[allow(clippy::needless_range_loop)]
    for i in 1..N {
        array[i] = element(i);
    }
    array
}
