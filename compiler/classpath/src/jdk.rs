//! Finding the JDK, and opening its classes for a release.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::container::Container;
use crate::image::Image;
use crate::symbols::Symbols;

const IMAGE: &str = "lib/modules";
/// Class file version 45 is release 1, and each release since has added one.
const VERSION_OF_RELEASE_0: u16 = 44;

/// The JDK's home: `system` if given, else `JAVA_HOME`, else that of `java` on the `PATH`.
pub fn find_jdk(system: Option<&Path>) -> Result<PathBuf, Error> {
    locate(system, env::var_os("JAVA_HOME"), env::var_os("PATH"))
}

fn locate(system: Option<&Path>, java_home: Option<OsString>, path: Option<OsString>) -> Result<PathBuf, Error> {
    let (home, origin) = match (system, java_home.filter(|home| !home.is_empty())) {
        (Some(home), _) => (home.to_owned(), "--system"),
        (None, Some(home)) => (home.into(), "JAVA_HOME"),
        (None, None) => return locate_on_path(&path.unwrap_or_default()),
    };
    if home.join(IMAGE).is_file() { Ok(home) } else { Err(Error::NotAJdk { home, origin }) }
}

/// The first `java` may be a version manager's script with no JDK around it, so later ones are tried too.
fn locate_on_path(path: &OsString) -> Result<PathBuf, Error> {
    let launcher = format!("java{}", env::consts::EXE_SUFFIX);
    let home_of = |folder: PathBuf| Some(folder.join(&launcher).canonicalize().ok()?.ancestors().nth(2)?.to_owned());
    let mut first_error = None;
    for home in env::split_paths(path).filter_map(home_of) {
        if home.join(IMAGE).is_file() {
            return Ok(home);
        }
        first_error.get_or_insert(Error::NotAJdk { home, origin: "`java` on the PATH" });
    }
    Err(first_error.unwrap_or(Error::NoJdk))
}

/// The platform's classes for `release` (by default the JDK's own), and that release.
pub(crate) fn open(home: &Path, release: Option<u16>) -> Result<(Box<dyn Container>, u16), Error> {
    let image = Image::open(home.join(IMAGE))?;
    let own_release = release_of(&image)?;
    let Some(release) = release.filter(|&release| release != own_release) else {
        return Ok((Box::new(image), own_release));
    };
    let symbols = if release < own_release { Symbols::open(&home.join("lib/ct.sym"), release)? } else { None };
    let symbols = symbols.ok_or_else(|| Error::UnsupportedRelease { release, own_release, home: home.to_owned() })?;
    Ok((Box::new(symbols), release))
}

fn release_of(image: &Image) -> Result<u16, Error> {
    match image.read("java/lang/Object.class")?.as_deref() {
        Some(&[_, _, _, _, _, _, high, low, ..]) => {
            Ok(u16::from_be_bytes([high, low]).saturating_sub(VERSION_OF_RELEASE_0))
        }
        _ => Err(Error::unreadable(image.path(), "it lacks java.lang.Object")),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn fake_jdk(home: PathBuf) -> PathBuf {
        for file in [IMAGE, "bin/java"] {
            fs::create_dir_all(home.join(file).parent().unwrap()).unwrap();
            fs::write(home.join(file), "").unwrap();
        }
        home.canonicalize().unwrap()
    }

    #[test]
    fn system_comes_before_java_home_and_neither_falls_back() {
        let root = tempfile::tempdir().unwrap();
        let [first, second] = ["a", "b"].map(|name| fake_jdk(root.path().join(name)));
        assert_eq!(locate(Some(&first), Some(second.clone().into()), None), Ok(first.clone()));
        assert_eq!(locate(None, Some(second.clone().into()), Some(first.join("bin").into())), Ok(second));
        let wrong = locate(None, Some(root.path().into()), Some(first.join("bin").into()));
        assert_eq!(wrong, Err(Error::NotAJdk { home: root.path().into(), origin: "JAVA_HOME" }));
    }

    #[cfg(unix)]
    #[test]
    fn java_on_the_path_is_followed_through_links() {
        let root = tempfile::tempdir().unwrap();
        let home = fake_jdk(root.path().join("jdk"));
        std::os::unix::fs::symlink(home.join("bin/java"), root.path().join("java")).unwrap();
        assert_eq!(locate(None, Some("".into()), Some(root.path().into())), Ok(home));
    }

    #[test]
    fn no_java_anywhere_is_an_error() {
        let empty = tempfile::tempdir().unwrap();
        assert_eq!(locate(None, None, Some(empty.path().into())), Err(Error::NoJdk));
    }
}
