//! Exact tables, generated source, and stitching with them.

mod c_header;
mod deviation;
mod kernels;
mod paper;
mod properties;
mod random;
mod user_crate;

use num_rational::BigRational;
use splinestitch::{Error, FixedTable, Real};
use splinestitch_codegen::{Layout, Table};

fn solve(name: &str) -> Table {
    Layout::load(name).unwrap().solve().unwrap()
}

fn applied<
    S: splinestitch::Table<C, R>,
    T: Real,
    const D: usize,
    const C: usize,
    const R: usize,
>(
    points: &[[T; D]; C],
) -> Result<[[T; D]; R], Error> {
    let mut out = [[T::default(); D]; R];
    S::apply(points, &mut out).map(|()| out)
}

fn applied_fixed<S: FixedTable<C, R>, const D: usize, const C: usize, const R: usize>(
    points: &[[i32; D]; C],
) -> Result<[[i32; D]; R], Error> {
    let mut out = [[0; D]; R];
    S::apply_fixed(points, &mut out).map(|()| out)
}

fn whole(n: i64) -> BigRational {
    BigRational::from_integer(n.into())
}

#[test]
fn the_runtimes_tables_are_fresh() {
    for (name, source) in splinestitch_codegen::runtime_sources().unwrap() {
        let path = crate::support::root().join("runtime/src/tables").join(name);
        if let Err(error) = splinestitch_codegen::check(path, &source) {
            panic!("{error}\n{}", source.lines().next().unwrap());
        }
    }
}
