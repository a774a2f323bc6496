//! Finding the instances of a suite, and choosing among them by name.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The files of `models/`, as listed by the build script.
const BUNDLED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/models.rs"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A folder or an archive with `model.pnml`.
    Contest,
    /// A net without a question of its own.
    Net,
    /// A net with a target to cover.
    Spec,
    /// A LoLA net with a `.formula` file beside it.
    Query,
    Machine,
}

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    /// The path below the suite's folder. A contest instance has no `INPUTS/` and no `.tgz`.
    pub name: String,
    pub path: PathBuf,
    pub kind: Kind,
}

/// The instances at or below `roots`, sorted by name.
pub(crate) fn discover(roots: &[PathBuf]) -> Result<Vec<Instance>> {
    let (mut found, mut visited) = (Vec::new(), BTreeSet::new());
    for root in roots {
        let real = fs::canonicalize(root).map_err(|cause| Error::io(root, &cause))?;
        let name = root.file_name().or(real.file_name()).unwrap_or_default().to_string_lossy();
        match kind_of(root) {
            Some(kind) => found.push(Instance::new(&name, root, kind)),
            None if root.is_dir() => {
                let prefix = if roots.len() > 1 { format!("{name}/") } else { String::new() };
                walk(root, &prefix, &mut visited, &mut found)?;
            }
            None => found.push(Instance::new(&name, root, Kind::Net)),
        }
    }
    found.sort_by(|a, b| (&a.name, &a.path).cmp(&(&b.name, &b.path)));
    // An archive that was unpacked beside itself is one instance.
    found.dedup_by(|a, b| a.name == b.name && a.path.parent() == b.path.parent());
    if let Some([a, b]) = found.array_windows().find(|[a, b]| a.name == b.name) {
        let (name, a, b) = (&a.name, a.path.display(), b.path.display());
        return Err(Error::usage(format!(
            "{a} and {b} would both be called '{name}': give a folder that holds both"
        )));
    }
    Ok(found)
}

fn walk(
    folder: &Path,
    prefix: &str,
    visited: &mut BTreeSet<PathBuf>,
    found: &mut Vec<Instance>,
) -> Result<()> {
    let failed = |cause| Error::io(folder, &cause);
    if !visited.insert(fs::canonicalize(folder).map_err(failed)?) {
        return Ok(());
    }
    let paths = fs::read_dir(folder).map_err(failed)?.map(|entry| entry.map(|entry| entry.path()));
    for path in paths.collect::<std::io::Result<BTreeSet<_>>>().map_err(failed)? {
        let own = path.file_name().unwrap_or_default().to_string_lossy();
        match kind_of(&path) {
            _ if own.starts_with('.') => {}
            Some(kind) => found.push(Instance::new(&format!("{prefix}{own}"), &path, kind)),
            None if !path.is_dir() => {}
            None if own == "INPUTS" => walk(&path, prefix, visited, found)?,
            None => walk(&path, &format!("{prefix}{own}/"), visited, found)?,
        }
    }
    Ok(())
}

fn kind_of(path: &Path) -> Option<Kind> {
    if path.is_dir() {
        let has = |file| path.join(file).is_file();
        return (has("model.pnml") || has("model.pnml.gz")).then_some(Kind::Contest);
    }
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
        "tgz" | "tar" => Some(Kind::Contest),
        "lola" if formula_beside(path).is_file() => Some(Kind::Query),
        "pnml" | "lola" | "net" | "tapn" => Some(Kind::Net),
        "xml" if opens_as_pnml(path) => Some(Kind::Net),
        "spec" | "tts" => Some(Kind::Spec),
        "ica" => Some(Kind::Machine),
        _ => None,
    }
}

/// Where the question about a LoLA net is kept.
pub(super) fn formula_beside(net: &Path) -> PathBuf {
    let zipped = net.extension().is_some_and(|ending| ending == "gz");
    if zipped { net.with_extension("") } else { net.to_owned() }.with_extension("formula")
}

/// Several editors save their nets as `.xml`, and so does the contest its formulas.
fn opens_as_pnml(path: &Path) -> bool {
    let mut head = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head));
    head.retain(|&byte| byte != 0);
    head.windows(5).any(|window| window == b"<pnml")
}

impl Instance {
    fn new(name: &str, path: &Path, kind: Kind) -> Self {
        let archive = [".tgz", ".tar.gz", ".tar"].iter().find_map(|end| name.strip_suffix(end));
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Self { name: archive.unwrap_or(name).to_owned(), path, kind }
    }

    /// Whether a line of a list names this instance, with or without its folders and endings.
    pub fn is_called(&self, listed: &str) -> bool {
        let listed = listed.strip_suffix(".tgz").unwrap_or(listed);
        let unzipped = self.name.strip_suffix(".gz").unwrap_or(&self.name);
        let stem = unzipped.rsplit_once('.').filter(|_| self.kind != Kind::Contest);
        let names = [self.name.as_str(), unzipped, stem.map_or(unzipped, |(stem, _)| stem)];
        names.iter().any(|name| Path::new(name).ends_with(listed)) || self.path.ends_with(listed)
    }

    /// Whether the name contains `pattern`, in which `*` stands for any text.
    pub fn matches(&self, pattern: &str) -> bool {
        let rest = self.name.as_str();
        pattern.split('*').try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
    }
}

/// The oracle that is published with a suite: inside its folder, or beside the contest's `INPUTS`.
pub(crate) fn own_oracle(root: &Path) -> Option<PathBuf> {
    let inputs = root.ancestors().take(2).find(|folder| folder.ends_with("INPUTS"));
    let beside = inputs.map(|inputs| inputs.with_file_name("oracle"));
    let inside = [root.join("expected.tsv"), root.join("oracle")];
    inside.into_iter().chain(beside).find(|path| path.exists())
}

/// Writes the bundled models into `folder`, which is then a suite like any other.
pub(crate) fn unpack_bundled(folder: &Path) -> Result<()> {
    BUNDLED.iter().try_for_each(|(name, content)| {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, content))
            .map_err(|cause| Error::io(&path, &cause))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contest::campaign::scratch;

    fn names(root: &Path) -> Vec<String> {
        discover(&[root.to_owned()]).unwrap().into_iter().map(|found| found.name).collect()
    }

    #[test]
    fn every_model_of_the_repository_is_bundled() {
        let scratch = scratch().unwrap();
        unpack_bundled(scratch.path()).unwrap();
        let models = names(&Path::new(env!("CARGO_MANIFEST_DIR")).join("models"));
        assert!(!models.is_empty());
        assert_eq!(names(scratch.path()), models);
    }

    #[test]
    fn a_suite_is_walked_in_the_contests_layout_and_any_other() {
        let scratch = scratch().unwrap();
        let files = ["INPUTS/A.tgz", "INPUTS/A/model.pnml", "INPUTS/B.tar.gz", "x/c.spec.gz"];
        for file in files.into_iter().chain(["oracle/A-UB.out", "x/d.xml", ".git/e.ica"]) {
            let path = scratch.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }
        assert_eq!(names(scratch.path()), ["A", "B", "x/c.spec.gz"]);
        let oracle = Some(scratch.path().join("oracle"));
        assert_eq!(own_oracle(scratch.path()), oracle);
        assert_eq!(own_oracle(&scratch.path().join("INPUTS/A.tgz")), oracle);
    }

    #[test]
    fn lists_name_whole_instances_and_patterns_match_parts() {
        let instance = Instance::new("mist/kanban.spec.gz", Path::new("x"), Kind::Spec);
        assert!(["kanban", "mist/kanban.spec"].iter().all(|name| instance.is_called(name)));
        assert!(!instance.is_called("kan") && !instance.is_called("st/kanban"));
        assert!(instance.matches("kan") && instance.matches("mist*.spec"));
        assert!(!instance.matches("spec*mist"));
    }
}
