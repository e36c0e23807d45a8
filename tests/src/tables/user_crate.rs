//! Generated source, compiled and run in a crate outside the workspace.

use std::fs;
use std::process::Command;

use splinestitch_codegen::{Language, Layout, generate};

use super::random::layouts;
use crate::support::{root, run};

/// Too large for a planned kernel, and with a description that tries to be code.
pub(super) const LARGE: &str = r#"
name = "large"
description = "*/ \"] ??/ <b> [link] /* \n```\npanic!()\n```\u202E \\"
degree = 3
spans = [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
[[minimize]]
"#;

#[test]
fn a_users_tables_work_in_their_own_no_std_crate() {
    let mut tables: Vec<_> = layouts(7, 14).into_iter().map(|layout| layout.table).collect();
    tables.push(Layout::parse(LARGE, "large.toml").unwrap().solve().unwrap());
    let calls: String = (0..14).map(|index| format!("check(user::Random{index});")).collect();
    let manifest = format!(
        "[package]\nname = 'user'\nedition = '2021'\n[workspace]\n[lib]\npath = 'lib.rs'\n\
         [[bin]]\nname = 'check'\npath = 'main.rs'\n[dependencies]\nsplinestitch.path = '{}'\n",
        root().join("runtime").display()
    );
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    fs::write(file("Cargo.toml"), manifest).unwrap();
    fs::write(file("tables.rs"), generate(&tables, Language::Rust).unwrap()).unwrap();
    fs::write(file("calls.rs"), format!("{{{calls} check(user::Large);}}")).unwrap();
    fs::copy(root().join("Cargo.lock"), file("Cargo.lock")).unwrap();
    for name in ["lib.rs", "main.rs"] {
        fs::copy(root().join("tests/user-crate").join(name), file(name)).unwrap();
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--offline", "--target-dir"]).arg(root().join("target/user-crate"));
    assert_eq!(run(cargo.current_dir(&folder)), "checked\n".repeat(15));
}
