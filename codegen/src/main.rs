//! The `splinestitch-codegen` command.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use splinestitch_codegen::{Error, Language, Layout, Table, files};

/// Solves B-spline stitching layouts exactly, and prints the tables as Rust or C.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// List the built-in layouts
    List,
    /// Print a layout's exact table and its properties
    Show {
        /// A built-in name or a TOML file
        layout: PathBuf,
        #[arg(long, value_enum, default_value = "text", ignore_case = true)]
        format: Format,
        /// Write to this file instead of standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Print tables and their kernels as source code
    Generate {
        /// Built-in names or TOML files
        #[arg(required = true, value_name = "LAYOUT")]
        layouts: Vec<PathBuf>,
        #[arg(long, value_enum, default_value = "rust", ignore_case = true)]
        lang: Lang,
        /// Write to this file instead of standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// Write nothing, and fail if the output file is stale
        #[arg(long, requires = "output")]
        check: bool,
    },
    /// Regenerate the runtime crate's own tables
    #[command(hide = true)]
    RuntimeTables {
        folder: PathBuf,
        #[arg(long)]
        check: bool,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Lang {
    Rust,
    C,
}

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    match run(Command::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            files::tell(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Outcome {
    match command {
        Command::List => {
            let line = |layout: Layout| format!("{:16}{}\n", layout.name(), layout.description());
            deliver(None, &Layout::built_in().map(line).collect::<String>(), false)
        }
        Command::Show { layout, format, output } => {
            files::protect(&[&layout], output.as_deref())?;
            let text = match format {
                Format::Text => solve(&layout)?.to_string(),
                Format::Json => solve(&layout)?.to_json(),
            };
            deliver(output.as_deref(), &text, false)
        }
        Command::Generate { layouts, lang, output, check } => {
            files::protect(&layouts, output.as_deref())?;
            let tables: Vec<_> = layouts.iter().map(|it| solve(it)).collect::<Result<_, _>>()?;
            let language = match lang {
                Lang::Rust => Language::Rust,
                Lang::C => Language::C,
            };
            deliver(output.as_deref(), &splinestitch_codegen::generate(&tables, language)?, check)
        }
        Command::RuntimeTables { folder, check } => splinestitch_codegen::runtime_sources()?
            .iter()
            .try_for_each(|(name, text)| deliver(Some(&folder.join(name)), text, check)),
    }
}

fn solve(layout: &Path) -> Result<Table, Error> {
    Layout::load(layout)?.solve()
}

/// Writes `text`, or with `check` confirms that it is there already.
fn deliver(path: Option<&Path>, text: &str, check: bool) -> Outcome {
    match path.filter(|_| check) {
        Some(path) => splinestitch_codegen::check(path, text)
            .map_err(|error| format!("{error}; run the same command without --check").into()),
        None => Ok(files::write(path, text)?),
    }
}
