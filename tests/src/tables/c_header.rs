//! The generated C header, compiled as C99 and C++11, against the runtime bit for bit.

use std::fs;
use std::process::Command;

use splinestitch::{FixedTable, tables::*};
use splinestitch_codegen::{Language, Layout, generate};

use super::random::layouts;
use super::user_crate::LARGE;
use super::{applied, applied_fixed};
use crate::support::run;

const PROGRAM: &str = r#"
#include <math.h>
#include <stdio.h>
#include "tables.h"
#include "tables.h"

#define SHOW(name, NAME) do { \
    enum { C = 2 * SPLINESTITCH_##NAME##_COLUMNS, R = 2 * SPLINESTITCH_##NAME##_ROWS }; \
    int32_t i[C], io[R]; float f[C], fo[R]; double d[C], dout[R]; \
    for (int j = 0; j < C; ++j) { i[j] = (j * j * 7919) % 100003 - 50000; f[j] = (float)i[j] / 8; d[j] = f[j]; } \
    if (splinestitch_##name##_apply_i32(i, io, 2) || splinestitch_##name##_apply_f32(f, fo, 2) \
        || splinestitch_##name##_apply_f64(d, dout, 2)) return 1; \
    for (int j = 0; j < R; ++j) printf("%ld %.17g %.17g\n", (long)io[j], (double)fo[j], dout[j]); \
    i[3] = INT32_MAX; f[3] = NAN; \
    if (splinestitch_##name##_apply_i32(i, io, 2) != SPLINESTITCH_TABLE_OUT_OF_RANGE) return 2; \
    if (splinestitch_##name##_apply_f32(f, fo, 2) != SPLINESTITCH_TABLE_NOT_FINITE) return 3; \
    if (splinestitch_##name##_apply_f64(NULL, dout, 2) != SPLINESTITCH_TABLE_NULL) return 4; \
} while (0)

int main(void) {
    double line[SPLINESTITCH_LARGE_COLUMNS], out[SPLINESTITCH_LARGE_ROWS];
    for (int j = 0; j < SPLINESTITCH_LARGE_COLUMNS; ++j) line[j] = j / 4 + j % 4;
    if (splinestitch_large_apply_f64(line, out, 1)) return 5;
    for (int j = 0; j < SPLINESTITCH_LARGE_ROWS; ++j) if (out[j] - j > 1e-12 || j - out[j] > 1e-12) return 6;
    SHOW(hermite, HERMITE);
    SHOW(merge4_printed, MERGE4_PRINTED);
    SHOW(merge8, MERGE8);
    return 0;
}
"#;

fn expected<S: FixedTable<C, R>, const C: usize, const R: usize>() -> Vec<f64> {
    let input = |j: usize| (j * j * 7919 % 100_003) as i32 - 50_000;
    let whole: [[i32; 2]; C] = std::array::from_fn(|j| [input(2 * j), input(2 * j + 1)]);
    let single = whole.map(|point| point.map(|x| x as f32 / 8.0));
    let double = applied::<S, _, _, _, _>(&single.map(|point| point.map(f64::from))).unwrap();
    let (whole, single) =
        (applied_fixed::<S, _, _, _>(&whole).unwrap(), applied::<S, _, _, _, _>(&single).unwrap());
    (0..2 * R)
        .flat_map(|j| {
            [whole[j / 2][j % 2].into(), single[j / 2][j % 2].into(), double[j / 2][j % 2]]
        })
        .collect()
}

#[test]
#[ignore = "needs gcc and g++"]
fn the_header_is_clean_and_gives_the_runtimes_bits() {
    let knots = "name = 'knots'\ndegree = 2\nknots = [0, 0, 0, '1/3', 1, 1, 1]";
    let extra = [LARGE, knots].map(|text| Layout::parse(text, "my */ file.toml").unwrap());
    let solved = Layout::built_in().chain(extra).map(|layout| layout.solve().unwrap());
    let tables: Vec<_> =
        solved.chain(layouts(8, 14).into_iter().map(|layout| layout.table)).collect();
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("tables.h"), generate(&tables, Language::C).unwrap()).unwrap();
    fs::write(folder.path().join("main.c"), PROGRAM).unwrap();
    let expected = [
        expected::<Hermite, 5, 5>(),
        expected::<Merge4Printed, 10, 8>(),
        expected::<Merge8, 10, 12>(),
    ];
    for (compiler, language, standard) in [("gcc", "c", "-std=c99"), ("g++", "c++", "-std=c++11")] {
        for source in [["tables.h", "-c"], ["main.c", "-omain"]] {
            let strict = [
                "-Wall",
                "-Wextra",
                "-Wpedantic",
                "-Wshadow",
                "-Werror",
                "-O2",
                "-ffp-contract=off",
            ];
            run(Command::new(compiler)
                .args([standard, "-x", language])
                .args(strict)
                .args(source)
                .current_dir(&folder));
        }
        let printed = run(&mut Command::new(folder.path().join("main")));
        let found: Vec<f64> =
            printed.split_whitespace().map(|word| word.parse().unwrap()).collect();
        assert_eq!(found, expected.concat());
    }
}
