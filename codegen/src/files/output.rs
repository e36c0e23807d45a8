//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Collects bytes in a temporary file. Dropped without [`Output::commit`], it leaves no trace.
#[derive(Debug)]
pub struct Output {
    buffer: BufWriter<NamedTempFile>,
    target: Target,
    name: String,
}

#[derive(Debug)]
enum Target {
    StandardOutput,
    /// A pipe or device, which a rename would replace.
    Device(File),
    File(PathBuf),
}

impl Output {
    /// Prepares to write `path`, or standard output for `None` and `-`.
    pub fn create(path: Option<&Path>) -> io::Result<Self> {
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let (file, target) = Self::open(path).map_err(|error| named(&name, &error))?;
        Ok(Self { buffer: BufWriter::with_capacity(1 << 16, file), target, name })
    }

    fn open(path: Option<&Path>) -> io::Result<(NamedTempFile, Target)> {
        let target = match path.filter(|path| *path != Path::new("-")) {
            None => Target::StandardOutput,
            Some(path) if path.exists() && !path.is_file() => Target::Device(File::create(path)?),
            // Resolved, so that a symbolic link is written through rather than replaced.
            Some(path) => Target::File(fs::canonicalize(path).unwrap_or_else(|_| path.into())),
        };
        let file = match &target {
            Target::File(path) => beside(path)?,
            _ => NamedTempFile::new()?,
        };
        Ok((file, target))
    }

    /// Puts everything written so far in its place.
    pub fn commit(self) -> io::Result<()> {
        let name = self.name.clone();
        self.deliver().map_err(|error| named(&name, &error))
    }

    fn deliver(self) -> io::Result<()> {
        let mut file = self.buffer.into_inner()?;
        file.rewind()?;
        let copied = match self.target {
            Target::StandardOutput => io::copy(&mut file, &mut io::stdout().lock()),
            Target::Device(mut device) => io::copy(&mut file, &mut device),
            Target::File(path) => {
                file.as_file().sync_all()?;
                return Ok(file.persist(path).map(drop)?);
            }
        };
        match copied {
            // A reader such as `head` has seen all it wants.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            other => other.map(drop),
        }
    }
}

/// A temporary file in the folder of `path`, with the permissions that `path` should end up with.
fn beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let file = tempfile::Builder::new()
        .make_in(folder.unwrap_or(Path::new(".")), |name| File::create_new(name))?;
    if let Ok(old) = fs::metadata(path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(file)
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.write(bytes).map_err(|error| named(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.buffer.flush()
    }
}

fn named(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

/// Refuses an `output` that is one of the `inputs`, which writing it would destroy.
pub fn protect(inputs: &[impl AsRef<Path>], output: Option<&Path>) -> io::Result<()> {
    let Some(output) =
        output.and_then(|path| fs::canonicalize(path).ok()).filter(|path| path.is_file())
    else {
        return Ok(());
    };
    match inputs.iter().find(|input| fs::canonicalize(input).is_ok_and(|input| input == output)) {
        Some(input) => Err(io::Error::other(format!(
            "{}: an output would overwrite this input",
            input.as_ref().display()
        ))),
        None => Ok(()),
    }
}

/// Writes `text` in one step, as [`Output`] does.
pub fn write(path: Option<&Path>, text: &str) -> io::Result<()> {
    let mut output = Output::create(path)?;
    output.write_all(text.as_bytes())?;
    output.commit()
}
