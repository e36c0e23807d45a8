//! Back-pressure, errors, tags and look-ahead.

use fastrand::Rng;
use splinestitch::stream::{Move, Pull, Stitcher, Tag};
use splinestitch::{Curve, Error};

use crate::oracle::{random_path, stream};

#[test]
fn the_result_does_not_depend_on_when_spans_are_pulled_or_on_refused_moves() {
    let mut rng = Rng::with_seed(1);
    let moves = random_path(&mut rng, 1500, ([0.0; 3], 100.0), 0.01);
    let (expected, _) = stream(&mut Stitcher::<f32, 3>::new(0.01), &moves);
    let (mut stitcher, mut spans, mut refusals) = (Stitcher::<f32, 3>::new(0.01), Vec::new(), 0);
    for (id, next) in (0..).zip(&moves).filter_map(|(id, it)| Some((id, it.to_move().ok()?))) {
        for bad in [f32::NAN, f32::INFINITY, 1e30] {
            assert!(
                stitcher.push(Move::Line([[0.0; 3], [1.0, bad, 0.0]]), Tag::default()).is_err()
            );
        }
        loop {
            if rng.usize(0..4) == 0
                && let Pull::Span(span) = stitcher.pull()
            {
                spans.push(span);
            }
            let Err(refused) = stitcher.push(next, Tag::new(id, 100.0)) else { break };
            assert_eq!((refused.error, refused.item), (Error::Full, next));
            refusals += 1;
        }
    }
    stitcher.flush();
    spans.extend(stitcher.spans());
    assert!(refusals > 1000 && spans == expected);
}

#[test]
fn each_kind_of_bad_input_has_its_error() {
    let push = |tolerance: f32, x: f32, feed: f32| {
        Stitcher::<f32, 1>::new(tolerance)
            .push(Move::Line([[x], [x + 1.0]]), Tag::new(0, feed))
            .map_err(Error::from)
    };
    assert_eq!(push(0.002, 2000.0, 1.0), Ok(()));
    for tolerance in [0.001, 0.0, -1.0] {
        assert_eq!(push(tolerance, 2000.0, 1.0), Err(Error::ToleranceTooFine));
    }
    for result in [push(f32::NAN, 0.0, 1.0), push(0.1, f32::NAN, 1.0), push(0.1, 0.0, f32::NAN)] {
        assert_eq!(result, Err(Error::NotFinite));
    }
    let mut stitcher = Stitcher::<f32, 1>::new(0.01);
    assert_eq!(stitcher.set_corner_angle(Some(4.0)), Err(Error::OutOfRange));
    stitcher.push(Move::Line([[0.0], [1.0]]), Tag::default()).unwrap();
    assert_eq!(
        stitcher.push(Move::Line([[1.02], [2.0]]), Tag::default()).unwrap_err().error,
        Error::Gap
    );
    assert_eq!(stitcher.set_tolerance(0.1), Err(Error::Full));
    stitcher.flush();
    assert_eq!((stitcher.spans().count(), stitcher.set_tolerance(0.1)), (1, Ok(())));
}

#[test]
fn a_span_has_the_id_of_its_move_and_never_a_feed_too_high() {
    let feeds = [3000.0, 3000.0, 100.0, 3000.0];
    let mut stitcher = Stitcher::<f64, 1>::new(0.01);
    for (id, feed) in (0..).zip(feeds) {
        stitcher
            .push(Move::Line([id, id + 1].map(|x| [50.0 * f64::from(x)])), Tag::new(id, feed))
            .unwrap();
    }
    stitcher.flush();
    let mut slow = 0.0;
    for span in stitcher.spans() {
        let beside = |t: f64| (span.point(t).unwrap()[0] / 50.0) as usize;
        assert!([beside(0.499), beside(0.501)].contains(&(span.tag.id as usize)));
        assert!([0.001, 0.5, 0.999].iter().all(|&t| span.tag.feed <= feeds[beside(t)]));
        slow += if span.tag.feed == 100.0 { span.length } else { 0.0 };
    }
    assert!((50.0..=52.0).contains(&slow), "{slow}");
}

#[test]
fn output_keeps_up_with_input_however_straight_or_dense_it_is() {
    for (step, lag) in [(10.0, 50.0), (0.5, 96.0), (0.001, 96.0 * 400.0)] {
        let (mut stitcher, mut reached) = (Stitcher::<f64, 2>::new(0.01), 0.0);
        for i in (0..40_000).map(f64::from) {
            stitcher
                .push(Move::Line([[i * step, 0.0], [(i + 1.0) * step, 0.0]]), Tag::default())
                .unwrap();
            reached += stitcher.spans().map(|span| span.length).sum::<f64>();
            assert!(i - reached / step < lag, "{i} {reached}");
        }
    }
}
