//! The pieces of a chain, laid end to end along one parameter.

use crate::geometry::basis::number;
use crate::geometry::section::{Ribbon, Sheet, part_of, samples};
use crate::seam::edge_samples;
use crate::vector::Vector;
use crate::{Curve, Error, Real, Seam, Surface};

/// Chords to a span, for a piece's rough length.
const CHORDS: usize = 8;

pub(super) trait Pieces<T, const D: usize> {
    const WIDE: bool;
    fn count(&self) -> usize;
    fn with<R>(
        &self,
        index: usize,
        work: impl FnOnce(Sheet<'_, T, D>) -> Result<R, Error>,
    ) -> Result<R, Error>;
}

pub(super) struct Curves<'a, C>(pub(super) &'a [C]);
pub(super) struct Surfaces<'a, S>(pub(super) &'a [S]);

impl<T: Real, const D: usize, C: Curve<T, D>> Pieces<T, D> for Curves<'_, C> {
    const WIDE: bool = false;

    fn count(&self) -> usize {
        self.0.len()
    }

    fn with<R>(
        &self,
        index: usize,
        work: impl FnOnce(Sheet<'_, T, D>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        work(Sheet(&Ribbon(self.0.get(index).ok_or(Error::Count)?)))
    }
}

impl<T: Real, const D: usize, S: Surface<T, D>> Pieces<T, D> for Surfaces<'_, S> {
    const WIDE: bool = true;

    fn count(&self) -> usize {
        self.0.len()
    }

    fn with<R>(
        &self,
        index: usize,
        work: impl FnOnce(Sheet<'_, T, D>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        work(Sheet(self.0.get(index).ok_or(Error::Count)?))
    }
}

/// Piece k is stretch 2k, and the bridge after it, which is usually empty, stretch 2k + 1.
pub(super) struct Laid<'a, T, P> {
    pieces: &'a P,
    /// Where each stretch starts, roughly in arc length, and where the last ends.
    starts: &'a [T],
    /// For each piece, whether v must slide to line its first edge up with the piece before.
    slides: &'a [T],
}

impl<'a, T: Real, P> Laid<'a, T, P> {
    /// `room` has three numbers for each piece.
    pub(super) fn new<const D: usize>(
        pieces: &'a P,
        tolerance: T,
        room: &'a mut [T],
    ) -> Result<Self, Error>
    where
        P: Pieces<T, D>,
    {
        let (slides, starts) = room.split_at_mut_checked(pieces.count()).ok_or(Error::Full)?;
        let mut end = T::ZERO;
        for (index, (slide, range)) in
            slides.iter_mut().zip(starts.as_chunks_mut::<2>().0).enumerate()
        {
            let (bridge, slides) = match index.checked_sub(1) {
                Some(last) => pieces
                    .with(last, |a| pieces.with(index, |b| joint([a, b], P::WIDE, tolerance)))?,
                None => (T::ZERO, false),
            };
            let start = end + bridge;
            end = start + pieces.with(index, |piece| length(piece, P::WIDE))?;
            if end <= start {
                return Err(Error::Degenerate);
            }
            (*range, *slide) = ([start, end], T::from_count(slides.into()));
        }
        Ok(Self { pieces, starts, slides })
    }

    pub(super) fn stretch(&self, index: usize) -> [T; 2] {
        [number(self.starts, index), number(self.starts, index + 1)]
    }

    pub(super) fn end(&self) -> T {
        self.starts.last().copied().unwrap_or(T::ZERO)
    }

    pub(super) fn stretch_at(&self, s: T) -> usize {
        self.starts
            .partition_point(|start| *start <= s)
            .min(self.starts.len().saturating_sub(1))
            .saturating_sub(1)
    }

    /// The point at `[s, v]`, on the given stretch where two meet.
    pub(super) fn point<const D: usize>(
        &self,
        stretch: usize,
        [s, v]: [T; 2],
    ) -> Result<Vector<T, D>, Error>
    where
        P: Pieces<T, D>,
    {
        let (index, u) = (stretch / 2, part_of(self.stretch(stretch), s));
        let at = |index: usize, u: T| self.pieces.with(index, |piece| piece.point([u, v]));
        if stretch % 2 == 1 {
            return Ok(at(index, T::ONE)?.lerp(at(index + 1, T::ZERO)?, u));
        } else if number(self.slides, index) == T::ZERO {
            return at(index, u);
        }
        let facing = at(index.wrapping_sub(1), T::ONE)?;
        self.pieces.with(index, |piece| {
            let lined_up = piece.nearest([T::ZERO, v], 1, facing)?.0[1];
            piece.point([u, lined_up + (v - lined_up) * u])
        })
    }
}

/// The length of the bridge between two pieces, and whether the second must slide.
fn joint<T: Real, const D: usize>(
    sheets @ [first, second]: [Sheet<'_, T, D>; 2],
    wide: bool,
    tolerance: T,
) -> Result<(T, bool), Error> {
    let (mut widest, mut overlap) = (T::ZERO, T::ZERO);
    for v in edge_samples(sheets, wide) {
        let gap = second.point([T::ZERO, v])? - first.point([T::ONE, v])?;
        (widest, overlap) = (
            widest.max(gap.norm()),
            overlap.max(-gap.dot(crate::blend::onward(sheets, [T::ONE, T::ZERO], v)?)),
        );
    }
    let meets = wide && Seam::measure(sheets, wide)?.gap <= tolerance;
    match () {
        () if widest <= tolerance => Ok((T::ZERO, false)),
        () if meets => Ok((T::ZERO, true)),
        () if overlap > tolerance => Err(Error::Overlap),
        () => Ok((widest, false)),
    }
}

fn length<T: Real, const D: usize>(piece: Sheet<'_, T, D>, wide: bool) -> Result<T, Error> {
    let (mut total, lines) = (T::ZERO, if wide { 2 } else { 0 });
    for v in samples([T::ZERO, T::ONE], lines) {
        let (mut from, mut last) = (T::ZERO, piece.point([T::ZERO, v])?);
        for to in piece.breaks(0).skip(1) {
            for u in samples([core::mem::replace(&mut from, to), to], CHORDS).skip(1) {
                let next = piece.point([u, v])?;
                total += (next - core::mem::replace(&mut last, next)).norm();
            }
        }
    }
    crate::vector::finite(total / T::from_count(lines + 1))
}
