//! The layers of the crate: imports point one way, and the checker stands alone.

use std::fs;
use std::path::{Path, PathBuf};

/// A module imports only from those before it.
const LAYERS: [&str; 28] = [
    "sys",
    "random",
    "limits",
    "error",
    "order",
    "input",
    "bounds",
    "sequence",
    "net",
    "coloured",
    "format",
    "certificate",
    "linear",
    "diagram",
    "reduce",
    "polytope",
    "karp_miller",
    "ica",
    "loops",
    "solve",
    "reach",
    "cover",
    "analysis",
    "workflow",
    "properties",
    "contest",
    "report",
    "document",
];

/// All that the checker may import: the models, and what they are made of.
const MODELS: [&str; 5] = ["error", "limits", "net", "order::Count", "ica"];

/// The checker's own logic, which no search may borrow.
const CHECKERS_OWN: [&str; 2] = ["certificate::index", "certificate::require"];

/// The one import against the order: `net` offers the readers' options under its own name.
const EXCEPTIONS: [(&str, &str); 2] = [("net", "format::ReadOptions"), ("certificate", "ica")];

fn sources(path: &Path, found: &mut Vec<PathBuf>) {
    match fs::read_dir(path) {
        Ok(entries) => entries.for_each(|entry| sources(&entry.unwrap().path(), found)),
        Err(_) if path.extension().is_some_and(|extension| extension == "rs") => {
            found.push(path.into())
        }
        Err(_) => {}
    }
}

/// Each path after `crate::` in a layer's code, outside tests and comments, with its file.
fn imports(layer: &str) -> Vec<(String, PathBuf)> {
    let (root, mut files, mut all) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new(), Vec::new());
    sources(&root.join(layer), &mut files);
    files.extend(Some(root.join(format!("{layer}.rs"))).filter(|file| file.exists()));
    assert!(!files.is_empty(), "there is no layer {layer}");
    let is_test = |file: &PathBuf| {
        file.strip_prefix(&root)
            .unwrap()
            .iter()
            .any(|part| part.to_string_lossy().starts_with("tests"))
    };
    for file in files.into_iter().filter(|file| !is_test(file)) {
        let text = fs::read_to_string(&file).unwrap();
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        let code: String = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        for rest in code.split("crate::").skip(1) {
            let stem: String =
                rest.chars().take_while(|&c| c.is_alphanumeric() || "_:".contains(c)).collect();
            let leaves = rest[stem.len()..]
                .strip_prefix('{')
                .map_or("", |list| list.split('}').next().unwrap());
            let leaves = leaves.trim().trim_end_matches(',').split(',');
            all.extend(leaves.map(|leaf| (format!("{stem}{}", leaf.trim()), file.clone())));
        }
    }
    all
}

#[test]
fn every_module_has_its_layer_and_imports_only_from_below() {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap();
    for module in entries
        .map(|entry| entry.unwrap().path().file_stem().unwrap().to_string_lossy().into_owned())
    {
        let is_on_top = ["lib", "bin", "cli", "measured"].contains(&&*module);
        assert!(is_on_top || LAYERS.contains(&&*module), "{module} has no layer");
    }
    for (level, layer) in LAYERS.into_iter().enumerate() {
        for (path, file) in imports(layer) {
            let module = path.split("::").next().unwrap();
            let is_above = module == "cli" || LAYERS[level + 1..].contains(&module);
            let is_excepted =
                EXCEPTIONS.iter().any(|&(from, to)| from == layer && path.starts_with(to));
            assert!(!is_above || is_excepted, "{} imports {path}", file.display());
        }
    }
}

#[test]
fn the_checker_imports_only_models_and_lends_nothing() {
    for (path, file) in imports("certificate") {
        let is_model = MODELS.iter().chain(&["certificate"]).any(|model| path.starts_with(model));
        assert!(is_model, "{} imports {path}", file.display());
    }
    for layer in ["linear", "diagram", "reduce", "karp_miller", "ica", "solve"] {
        for (path, file) in imports(layer) {
            assert!(
                !CHECKERS_OWN.iter().any(|own| path.starts_with(own)),
                "{} imports {path}",
                file.display()
            );
        }
    }
}
