//! The command, as a user runs it.

use std::fs;
use std::path::Path;
use std::process::Command;

/// The exit code, standard output and standard error.
fn run(folder: &Path, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_splinestitch-codegen"));
    let output = command.args(arguments.split(' ')).current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn list_and_show() {
    let here = Path::new(".");
    assert_eq!(run(here, "list").1.lines().count(), 9);
    for (layout, expected) in [
        ("hermite", "b0 = -277/6·ps + 232/3·pm - 181/6·pe - 49/3·ts + 19/3·te\n   ≈ -46.166667·ps"),
        (
            "merge4-printed",
            "gain: 30.19\npolynomials reproduced: up to degree 0\ncontinuity with the inputs: G1 at",
        ),
        ("merge8-fair", "polynomials reproduced: up to degree 1"),
        ("splice8", "up to degree 4\ncontinuity with the inputs: C3 at the start, C3 at the end"),
    ] {
        assert!(run(here, &format!("show {layout}")).1.contains(expected), "{layout}");
    }
    let json: serde_json::Value = run(here, "show merge4-printed --format json").1.parse().unwrap();
    assert_eq!(json["table"][0][0], "257/240");
}

#[test]
fn generate_checks_and_never_damages_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let (at, out) = (folder.path(), folder.path().join("out.rs"));
    fs::write(at.join("bad.toml"), "name = 1").unwrap();
    assert_eq!(run(at, "generate merge8 -o out.rs --check").0, 1);
    assert!(!out.exists());
    assert_eq!(run(at, "generate merge8 -o out.rs"), (0, String::new(), String::new()));
    let written = fs::read_to_string(&out).unwrap();
    assert_eq!(run(at, "generate merge8").1, written);
    assert_eq!(run(at, "generate merge8 -o out.rs --check").0, 0);
    for (arguments, cause) in [
        ("generate merge4 -o out.rs --check", "out.rs:1: the file is stale"),
        ("generate merge4 bad.toml -o out.rs", "bad.toml:1:"),
        ("generate merge4 merge4 -o out.rs", "already taken"),
        ("generate merg8 -o out.rs", "`merge8`"),
        ("generate merge8 -o missing/out.rs", "cannot write missing/out.rs"),
        ("generate bad.toml -o bad.toml", "overwrite"),
    ] {
        let (code, printed, message) = run(at, arguments);
        assert!(code == 1 && printed.is_empty() && message.contains(cause), "{message}");
    }
    assert_eq!(fs::read_to_string(&out).unwrap(), written);
    assert_eq!(fs::read_dir(at).unwrap().count(), 2);
    assert_eq!(run(at, "generate merge8 --check").0, 2);
}
