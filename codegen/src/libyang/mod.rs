//! A second opinion: libyang loads the same modules, and each node on which we disagree is a warning.
//!
//! Both sides list their nodes by path, libyang's in `tree`. The order of siblings is not compared, since
//! YANG leaves that of augments open. Nor are structures, which libyang keeps outside its tree.

mod tree;

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fs;
use std::path::Path;

use yang2::context::{Context, ContextFlags};

use crate::error::Diagnostic;
use crate::load::header::Header;
use crate::load::{Loaded, built_in, encoding};
use crate::schema::{Kind, Module, NodeId, Schema, builtin_name, keyword};

/// What is compared of each node, by its path through choices and cases.
type Nodes = BTreeMap<String, String>;

/// Adds a warning for each difference, if libyang has a tree.
pub fn with_second_opinion(mut loaded: Loaded) -> Loaded {
    loaded.warnings.extend(compare(&loaded).unwrap_or_default());
    loaded
}

/// The warnings, or why libyang has no tree. It refuses many faults that we work around.
fn compare(loaded: &Loaded) -> Result<Vec<Diagnostic>, Box<dyn Error>> {
    let schema = &loaded.schema;
    if adds_to_top_choice(schema) {
        return Err("libyang can crash on an augment of another module's top-level choice".into());
    }
    let folder = tempfile::tempdir()?;
    copy_modules(loaded, folder.path())?;
    let context = compile(schema, folder.path())?;

    let (mut ours, mut theirs) = (Nodes::new(), Nodes::new());
    schema.top.iter().for_each(|&id| list_ours(schema, id, "", &mut ours));
    let implemented = schema.modules.iter().filter(|module| module.implemented).map(|module| &*module.name);
    let implemented: BTreeSet<&str> = implemented.collect();
    for module in implemented.iter().filter_map(|name| context.get_module_implemented(name)) {
        tree::list(&module, &implemented, &mut theirs);
    }
    Ok(differences(schema, &ours, &theirs))
}

fn adds_to_top_choice(schema: &Schema) -> bool {
    let mut pending = schema.top.clone();
    while let Some(id) = pending.pop() {
        let node = &schema.nodes[id];
        if matches!(node.kind, Kind::Choice { .. } | Kind::Case) {
            if node.children.iter().any(|&child| schema.nodes[child].module != node.module) {
                return true;
            }
            pending.extend(&node.children);
        }
    }
    false
}

/// libyang goes by the names of files and reads only UTF-8. With these alone, it picks our revisions.
fn copy_modules(loaded: &Loaded, folder: &Path) -> Result<(), Box<dyn Error>> {
    let mut texts = Vec::new();
    for file in loaded.files.iter().filter(|file| crate::load::is_module_file(file)) {
        texts.push(encoding::read(file)?);
    }
    let built_in = loaded.schema.modules.iter().filter(|module| module.file.is_none());
    texts.extend(built_in.filter_map(|module| built_in::text(&module.name, None)).map(String::from));
    for text in texts {
        let Header { name, revision, .. } = Header::read(text.as_bytes())?;
        let date = revision.filter(|it| it.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-'));
        fs::write(
            folder.join(format!("{name}{}.yang", date.map_or(String::new(), |it| format!("@{it}")))),
            text,
        )?;
    }
    Ok(())
}

fn compile(schema: &Schema, folder: &Path) -> Result<Context, yang2::Error> {
    let deferred = || ContextFlags::from_bits_retain(yang2::ffi::LY_CTX_EXPLICIT_COMPILE as u16);
    let mut context =
        Context::new(ContextFlags::NO_YANGLIBRARY | ContextFlags::DISABLE_SEARCHDIR_CWD | deferred())?;
    context.set_searchdir(folder)?;
    // libyang enables the features of a module only if it implements it.
    let is_needed = |module: &&Module| module.implemented || module.features.iter().any(|(_, is_on)| *is_on);
    let load_all = |context: &mut Context| {
        schema.modules.iter().filter(is_needed).try_for_each(|module| {
            let features: Vec<&str> = module.features.iter().filter(|it| it.1).map(|it| &*it.0).collect();
            let revision = module.revision.as_deref().filter(|revision| !revision.contains('\0'));
            context.load_module(&module.name, revision, &features).map(drop)
        })
    };
    // The first round only reads, or each module would have its targets compiled again.
    load_all(&mut context)?;
    context.unset_options(deferred())?;
    load_all(&mut context)?;
    Ok(context)
}

fn summary(keyword: &str, ty: Option<&str>, is_config: bool, is_mandatory: bool) -> String {
    let words = [is_mandatory.then_some("mandatory"), is_config.then_some("config"), ty, Some(keyword)];
    words.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn list_ours(schema: &Schema, id: NodeId, above: &str, nodes: &mut Nodes) {
    let node = &schema.nodes[id];
    let path = format!("{above}/{}:{}", schema.modules[node.module].name, node.name);
    if matches!(node.kind, Kind::Structure | Kind::YangData) {
        return;
    }
    node.children.iter().for_each(|&child| list_ours(schema, child, &path, nodes));
    // libyang keeps an implicit case whose node is disabled.
    if !matches!(node.kind, Kind::Case) {
        let ty = node.kind.ty().map(|ty| builtin_name(&ty.base));
        nodes.insert(path, summary(keyword(&node.kind), ty.as_deref(), node.config, node.mandatory));
    }
}

/// One warning stands for all that is below its node.
fn differences(schema: &Schema, ours: &Nodes, theirs: &Nodes) -> Vec<Diagnostic> {
    let paths: BTreeSet<&String> = ours.keys().chain(theirs.keys()).collect();
    let (mut warnings, mut reported) = (Vec::new(), BTreeSet::new());
    for path in paths.into_iter().filter(|path| ours.get(*path) != theirs.get(*path)) {
        if path.match_indices('/').any(|(end, _)| reported.contains(&path[..end])) {
            continue;
        }
        reported.insert(path.as_str());
        let [here, there] = [ours, theirs].map(|nodes| nodes.get(path).map_or("nothing", String::as_str));
        let module = path.rsplit(['/', ':']).nth(1);
        let file = schema.modules.iter().find(|it| Some(&*it.name) == module).and_then(|it| it.file.clone());
        let message = format!("libyang has {there} at {path}, where the generated code has {here}");
        warnings.push(Diagnostic::at(file, None, message));
    }
    warnings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::index::Index;
    use crate::load::{Request, load};

    fn loaded(body: &str) -> (Loaded, tempfile::TempDir) {
        let folder = tempfile::tempdir().unwrap();
        let module = format!("module m {{ yang-version 1.1; namespace urn:m; prefix m; {body} }}");
        fs::write(folder.path().join("any-name.yang"), module).unwrap();
        (load(&Request { whole_dirs: vec![folder.path().into()], ..Request::default() }).unwrap(), folder)
    }

    #[test]
    fn a_difference_is_told_once_at_its_highest_node() {
        let (mut loaded, _folder) = loaded(
            "container a { container b { leaf c { type int8; } } leaf d { type boolean; } anyxml e; }
             rpc r { input { choice h { mandatory true; leaf-list l { type string; } } } }",
        );
        assert_eq!(compare(&loaded).unwrap(), []);
        loaded.schema.nodes[0].children.remove(0);
        loaded.schema.nodes[3].config = false;
        let warnings = compare(&loaded).unwrap();
        assert_eq!(
            warnings.iter().map(Diagnostic::message).collect::<Vec<_>>(),
            [
                "libyang has config container at /m:a/m:b, where the generated code has nothing",
                "libyang has config boolean leaf at /m:a/m:d, where the generated code has boolean leaf",
            ]
        );
    }

    #[test]
    fn a_fault_that_only_we_work_around_leaves_no_opinion() {
        assert!(compare(&loaded("augment /nothing { container c; }").0).is_err());
    }

    /// Compares a folder as one model, without the modules whose names start with one of `refused`.
    fn assert_agrees(name: &str, refused: &[&str], least: usize) {
        let shared = std::env::var_os("NETCONF_SHARED").expect("NETCONF_SHARED is set");
        let folder = vec![Path::new(&shared).join("models").join(name)];
        let index = Index::new(&Request { whole_dirs: folder.clone(), ..Request::default() }).unwrap();
        let mut modules: Vec<String> = index.wanted().map(|name| name.to_string()).collect();
        modules.retain(|name| !refused.iter().any(|start| name.starts_with(start)));
        let loaded = load(&Request { search_dirs: folder, optional: modules, ..Request::default() }).unwrap();
        assert!(loaded.schema.modules.iter().filter(|module| module.implemented).count() >= least);
        assert_eq!(compare(&loaded).unwrap(), []);
    }

    #[test]
    #[ignore = "needs ../shared"]
    fn libyang_agrees_on_the_ietf_models() {
        assert_agrees(
            "ietf",
            &["ietf-connectionless-oam", "ietf-dots-", "ietf-template", "ietf-voucher-request"],
            205,
        );
    }

    #[test]
    #[ignore = "needs ../shared"]
    fn libyang_agrees_on_openconfig() {
        assert_agrees("openconfig", &[], 181);
    }

    #[test]
    #[ignore = "needs ../shared"]
    fn libyang_agrees_on_sr_linux() {
        assert_agrees("srlinux", &["yang"], 321);
    }

    #[test]
    #[ignore = "needs ../shared"]
    fn libyang_agrees_on_junos() {
        let refused =
            ["junos-qfx-conf-class-of-service", "junos-qfx-conf-dynamic-profiles", "junos-qfx-rpc-ldp"];
        assert_agrees("junos", &refused, 189);
    }
}
