//! Making segments, and evaluating splines and patches.

use core::mem::MaybeUninit;

use splinestitch::{Arc, Curve, Knots, NurbsCurve, NurbsSurface, Segment, Surface};

use super::status::{Failure, SPLINESTITCH_OUT_OF_RANGE, deliver, given, splinestitch_status};

/// A point or a vector.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct splinestitch_point {
    /// X, Y and Z.
    pub axes: [f32; 3],
}

/// An arc or helix, as G2 and G3 mean it.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct splinestitch_arc {
    /// Where it starts.
    pub start: splinestitch_point,
    /// Where it ends. At the same angle as the start, this makes a whole circle.
    pub end: splinestitch_point,
    /// Any point on its axis.
    pub center: splinestitch_point,
    /// Two directions that span its plane: X and Y for G17, Z and X for G18, Y and Z for G19.
    pub plane: [splinestitch_point; 2],
    /// 1 for G3, -1 for G2. Each further unit adds a whole circle.
    pub turns: i32,
}

/// One span of a uniform quartic B-spline, with a parameter from 0 to 1.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct splinestitch_segment {
    /// Its control points.
    pub points: [[f32; 3]; 5],
}

/// A uniform quartic B-spline, with a parameter from 0 to `count - 4`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct splinestitch_spline {
    /// How many of the points are used, from 5 to 12.
    pub count: u32,
    /// Its control points.
    pub points: [[f32; 3]; 12],
}

/// A uniform quartic B-spline surface, with parameters from 0 to `counts[i] - 4`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct splinestitch_patch {
    /// The size of its control net along u and v.
    pub counts: [u32; 2],
    /// The net, row by row, v running fastest.
    pub points: [[f32; 3]; 60],
}

impl splinestitch_arc {
    pub(super) fn open(&self) -> Result<Arc<f32, 3>, Failure> {
        Ok(Arc::new(
            self.start.axes,
            self.end.axes,
            self.center.axes,
            self.plane.map(|it| it.axes),
            self.turns,
        )?)
    }
}

impl splinestitch_spline {
    fn open(&self) -> Result<NurbsCurve<'_, f32, 3>, Failure> {
        let points =
            self.points.get(..self.count as usize).ok_or(Failure(SPLINESTITCH_OUT_OF_RANGE))?;
        Ok(NurbsCurve::new(Knots::uniform(4, points.len())?, points)?)
    }
}

impl splinestitch_patch {
    fn open(&self) -> Result<NurbsSurface<'_, f32, 3>, Failure> {
        let [rows, columns] = [self.counts[0] as usize, self.counts[1] as usize];
        let points = self
            .points
            .get(..rows.saturating_mul(columns))
            .ok_or(Failure(SPLINESTITCH_OUT_OF_RANGE))?;
        Ok(NurbsSurface::new([Knots::uniform(4, rows)?, Knots::uniform(4, columns)?], points)?)
    }
}

fn segment(segment: Segment<f32, 3>) -> splinestitch_segment {
    splinestitch_segment { points: segment.into() }
}

pub(super) fn plain<const N: usize>(
    points: Option<&[splinestitch_point; N]>,
) -> Result<[[f32; 3]; N], Failure> {
    given(points).map(|points| core::array::from_fn(|i| points[i].axes))
}

/// The straight segment between two points.
#[unsafe(no_mangle)]
pub extern "C" fn splinestitch_segment_line(
    start: Option<&splinestitch_point>,
    end: Option<&splinestitch_point>,
    out: Option<&mut MaybeUninit<splinestitch_segment>>,
) -> splinestitch_status {
    deliver(out, || Ok(segment(Segment::line(given(start)?.axes, given(end)?.axes)?)))
}

/// The segment that follows an arc of at most half a turn.
#[unsafe(no_mangle)]
pub extern "C" fn splinestitch_segment_arc(
    arc: Option<&splinestitch_arc>,
    out: Option<&mut MaybeUninit<splinestitch_segment>>,
) -> splinestitch_status {
    deliver(out, || Ok(segment(Segment::arc(&given(arc)?.open()?)?)))
}

/// Five points: a quartic's Bézier points, or its start, middle and end and then its derivatives
/// at the start and the end.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct splinestitch_quartic {
    /// In the order given above.
    pub points: [splinestitch_point; 5],
}

/// The segment with these Bézier points.
#[unsafe(no_mangle)]
pub extern "C" fn splinestitch_segment_bezier(
    bezier: Option<&splinestitch_quartic>,
    out: Option<&mut MaybeUninit<splinestitch_segment>>,
) -> splinestitch_status {
    deliver(out, || Ok(segment(Segment::from_bezier(plain(bezier.map(|it| &it.points))?)?)))
}

/// The segment through a start, middle and end, with the given derivatives at its ends.
#[unsafe(no_mangle)]
pub extern "C" fn splinestitch_segment_hermite(
    data: Option<&splinestitch_quartic>,
    out: Option<&mut MaybeUninit<splinestitch_segment>>,
) -> splinestitch_status {
    deliver(out, || {
        let [start, middle, end, leaving, arriving] = plain(data.map(|it| &it.points))?;
        Ok(segment(Segment::hermite([start, middle, end], [leaving, arriving])?))
    })
}

/// A spline's derivative of the given order at `t`. Order 0 is the point.
#[unsafe(no_mangle)]
pub extern "C" fn splinestitch_spline_derivative(
    spline: Option<&splinestitch_spline>,
    t: f32,
    order: u32,
    out: Option<&mut MaybeUninit<splinestitch_point>>,
) -> splinestitch_status {
    deliver(out, || {
        Ok(splinestitch_point { axes: given(spline)?.open()?.derivative(t, order as usize)? })
    })
}

/// A spline's curvature at `t`.
#[unsafe(no_mangle)]
pub extern "C" fn splinestitch_spline_curvature(
    spline: Option<&splinestitch_spline>,
    t: f32,
    out: Option<&mut MaybeUninit<f32>>,
) -> splinestitch_status {
    deliver(out, || Ok(given(spline)?.open()?.curvature(t)?))
}

/// A spline's arc length between two parameters.
#[unsafe(no_mangle)]
pub extern "C" fn splinestitch_spline_length(
    spline: Option<&splinestitch_spline>,
    from: f32,
    to: f32,
    out: Option<&mut MaybeUninit<f32>>,
) -> splinestitch_status {
    deliver(out, || Ok(given(spline)?.open()?.length(from, to)?))
}

/// A patch's partial derivative of the given orders. Orders 0 and 0 give the point.
#[unsafe(no_mangle)]
pub extern "C" fn splinestitch_patch_derivative(
    patch: Option<&splinestitch_patch>,
    u: f32,
    v: f32,
    order_u: u32,
    order_v: u32,
    out: Option<&mut MaybeUninit<splinestitch_point>>,
) -> splinestitch_status {
    let orders = [order_u as usize, order_v as usize];
    deliver(out, || {
        Ok(splinestitch_point { axes: given(patch)?.open()?.derivative([u, v], orders)? })
    })
}

/// A patch's unit normal.
#[unsafe(no_mangle)]
pub extern "C" fn splinestitch_patch_normal(
    patch: Option<&splinestitch_patch>,
    u: f32,
    v: f32,
    out: Option<&mut MaybeUninit<splinestitch_point>>,
) -> splinestitch_status {
    deliver(out, || Ok(splinestitch_point { axes: given(patch)?.open()?.normal([u, v])? }))
}
