//! Writing the protocol's own elements.

use std::fmt::Display;

use netconf_runtime::__private::engine::requests::{check_text, push_attribute, push_text};
use netconf_runtime::__private::engine::{Naming, Node, Prefixes};
use netconf_runtime::InstanceId;
use netconf_runtime::protocol::ErrorPath;

const CLEAN: &str = "what XML cannot carry has been replaced";

/// XML under construction. Names are ours, and text is escaped.
#[derive(Default)]
pub struct Markup(pub String);

impl Markup {
    /// An element that declares its namespace.
    pub fn root(name: &str, namespace: &str, content: impl FnOnce(&mut Self)) -> String {
        let mut markup = Self::default();
        markup.foreign(name, namespace, content);
        markup.0
    }

    /// The element of a top-level node.
    pub fn of(node: &Node, content: impl FnOnce(&mut Self)) -> String {
        Self::root(node.name, node.module.namespace, content)
    }

    pub fn foreign(&mut self, name: &str, namespace: &str, content: impl FnOnce(&mut Self)) {
        self.with(name, [("", namespace)], content);
    }

    pub fn element(&mut self, name: &str, content: impl FnOnce(&mut Self)) {
        self.with(name, [], content);
    }

    pub fn leaf(&mut self, name: &str, value: impl Display) {
        self.element(name, |it| it.text(value));
    }

    /// A leaf for each value, so none for `None`.
    pub fn leaves(&mut self, name: &str, values: impl IntoIterator<Item = impl Display>) {
        values.into_iter().for_each(|value| self.leaf(name, value));
    }

    pub fn identity(&mut self, name: &str, namespace: &str, identity: &str) {
        self.with(name, [("id", namespace)], |it| it.text(format_args!("id:{identity}")));
    }

    pub fn path(&mut self, name: &str, path: &InstanceId) {
        self.path_in(name, None, path);
    }

    pub fn path_in(&mut self, name: &str, namespace: Option<&str>, path: &InstanceId) {
        let Some(path) = to_xpath(path) else { return };
        let bindings = path.prefixes.iter().map(|(prefix, to)| (&**prefix, &**to));
        self.with(name, namespace.map(|it| ("", it)).into_iter().chain(bindings), |it| it.text(&path.text));
    }

    pub fn text(&mut self, value: impl Display) {
        push_text(&mut self.0, &clean(value.to_string())).expect(CLEAN);
    }

    /// Content that is XML already.
    pub fn raw(&mut self, xml: &str) {
        self.0.push_str(xml);
    }

    fn with<'a>(
        &mut self,
        name: &str,
        bindings: impl IntoIterator<Item = (&'a str, &'a str)>,
        content: impl FnOnce(&mut Self),
    ) {
        self.0.extend(["<", name]);
        for (prefix, namespace) in bindings {
            let attribute = if prefix.is_empty() { "xmlns".into() } else { format!("xmlns:{prefix}") };
            push_attribute(&mut self.0, &attribute, &clean(namespace.into())).expect(CLEAN);
        }
        self.0.push('>');
        content(self);
        self.0.extend(["</", name, ">"]);
    }
}

/// Replaces the characters that XML cannot carry.
pub fn clean(text: String) -> String {
    match check_text(&text) {
        Ok(()) => text,
        Err(_) => text.replace(|it: char| check_text(it.encode_utf8(&mut [0; 4])).is_err(), "\u{FFFD}"),
    }
}

/// The path with its prefixes. It ends before a node that is in no namespace.
pub fn to_xpath(path: &InstanceId) -> Option<ErrorPath> {
    let mut prefixes = Prefixes::new(path.steps.first().and_then(|step| Some(step.node()?.schema())));
    let mut text = String::new();
    if path.write_xpath(&mut text, &mut Naming::Xml(&mut prefixes)).is_err() {
        return to_xpath(&InstanceId { steps: path.steps.split_last()?.1.to_vec() });
    }
    let declare = |path: ErrorPath, (prefix, to): (&str, &str)| path.with_prefix(prefix, clean(to.into()));
    Some(prefixes.iter().fold(ErrorPath::new(clean(text)), declare))
}
