//! A bad layout gets an error that points at its line.

use splinestitch_codegen::{Language, Layout, generate};

const HEAD: &str = "name = 'test'\ndegree = 2\nspans = [1, 1]\n";

#[track_caller]
fn refused(text: &str, line: usize, cause: &str) {
    let solved = Layout::parse(text, "bad.toml").and_then(|layout| layout.solve());
    let error = solved.and_then(|table| generate(&[table], Language::Rust)).unwrap_err();
    let message = error.to_string();
    assert!(message.contains(cause) && message.contains(&format!("bad.toml:{line}:")), "{message}");
    assert_eq!(error.line(), Some(line));
}

#[test]
fn conditions_that_repeat_contradict_or_fall_short() {
    let with = |rest: &str| format!("{HEAD}{rest}");
    refused(
        &with("[[match]]\nat = [0, 0.5]\n[[match]]\nat = ['1/2']"),
        7,
        "s = 1/2 repeats the point at s = 1/2",
    );
    refused(
        &with("[[match]]\nat = [0, '1/3', '2/3',\n 1]"),
        6,
        "the point at s = 1 contradicts the point at s = 0, the point at s = 1/3, the point at s = 2/3",
    );
    refused(
        &with("[[match]]\nderivative = 2\nat = [0.2, 0.4]"),
        6,
        "derivative 2 at s = 2/5 repeats",
    );
    refused(&with("[[match]]\nat = [0, 0.5, 1.5, 2, 1]"), 5, "1 too many");
    refused(&with("[[match]]\nat = [0, 2]"), 3, "2 conditions are missing");
    refused(&with("[[minimize]]\nderivative = 1"), 3, "1 condition is missing");
    refused(HEAD, 3, "4 conditions are missing");
}

#[test]
fn keys_and_values() {
    for (rest, line, cause) in [
        ("[[minimise]]", 4, "did you mean `minimize`"),
        ("[[match]]\nderivitive = 1", 5, "did you mean `derivative`"),
        ("[[match]]\nderivative = 1", 4, "`at` is missing"),
        ("[[match]]\nderivative = 3\nat = [0]", 5, "from 0 to 2"),
        ("[[match]]\nat = [2.5]", 5, "from 0 to 2"),
        ("[[match]]\nat = ['1/0']", 5, "denominator is zero"),
        ("[[match]]\nat = [nan]", 5, "exact number"),
        ("[[match]]\nat = ['0,5']", 5, "exact number"),
        ("[[minimize]]\nweight = -1", 5, "negative"),
        ("[[minimize]]\nover = [2, 1]", 5, "from < to"),
        ("joint = 'middle'", 4, "\"mean\", \"first\", \"second\""),
        ("Degree = 3", 4, "two ways"),
        ("format = 2", 4, "newer version"),
        ("labels = ['a']", 4, "all 6 columns"),
        ("knots = [0, 1]", 3, "left out"),
        ("columns = 'conditions'\n[[minimize]]", 5, "of = \"curve\""),
        ("joint = ", 4, ""),
    ] {
        refused(&format!("{HEAD}{rest}"), line, cause);
    }
    refused("name = 'a; fn x() {}'", 1, "start with a letter");
    refused("name = 'self'\ndegree = 1\nspans = [1]\n[[minimize]]", 1, "keyword");
    refused("name = 'k'\ndegree = 1\nknots = [0, 2, 1, 3]", 3, "never decrease");
}

#[test]
fn limits() {
    refused("name = 'x'\ndegree = 8\nspans = [1]", 2, "from 1 to 7");
    refused("name = 'x'\ndegree = 4\nspans = [100, 100]", 3, "128 at most");
    refused("name = 'x'\ndegree = 4\nspans = [99999999999999]", 3, "from 1 to 128");
    refused(&format!("{HEAD}[[match]]\nat = ['0.{}']", "3".repeat(5000)), 5, "5001 digits");
    refused(&format!("{HEAD}[[match]]\nat = ['1e-999999999']"), 5, "exponent");
    refused(&format!("{HEAD}joint = {}", "[".repeat(5000)), 4, "");
    let places: Vec<_> = (0..128).map(|i| format!("{i}.12345678901234567")).collect();
    let heavy = format!(
        "name = 'x'\ndegree = 7\nspans = [64, 64]\n[[minimize]]\n[[match]]\nat = [{}]",
        places.join(",")
    );
    refused(&heavy, 3, "the limit is");
}

#[test]
fn decimals_are_exact_and_case_does_not_matter() {
    let rows = |text: &str| Layout::parse(text, "x").unwrap().solve().unwrap().rows().to_vec();
    assert_eq!(
        rows(
            "NAME = 'a'\nDegree = 1\nSpans = [1, 1]\nJoint = 'FIRST'\n[[Match]]\nAt = [0.2, 1, 1_8e-1]"
        ),
        rows(
            "name = 'a'\ndegree = 1\nspans = [1, 1]\njoint = 'first'\n[[match]]\nat = ['1/5', 1, '9/5']"
        ),
    );
}
