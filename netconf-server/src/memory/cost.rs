//! The most memory that a request will take, found in one pass that allocates nearly nothing.
//!
//! The factors are upper bounds from `scripts/bench-server-memory`.

use std::collections::HashSet;

use netconf_runtime::schema::{Node, NodeKind, TypeKind};
use netconf_runtime::xml::{Item, Reader};
use netconf_runtime::{Cursor, InstanceId, Schema};

use crate::tree::Forest;

/// Text is in the request, the edit, the datastore and the file that is saved.
const COPIES: usize = 6;
/// An element or attribute is in the edit and in the datastore.
const NODE_BYTES: usize = 300;
/// An entry of a list or leaf-list is also in the list of changes, with its path.
const ENTRY_BYTES: usize = 400;
/// With `continue-on-error`, each part of an edit gets its own ancestors and path.
const COPIES_IN_PARTS: usize = 4;
/// The cost of a node covers a namespace or key of this length.
const SHORT_BYTES: usize = 64;
/// An operator or step of an expression, which is parsed once for each of the two schemas.
const TOKEN_BYTES: usize = 1024;
/// A short expression is a path, or is not kept as it was parsed.
const STEP_BYTES: usize = 128;
const LONG_EXPRESSION_BYTES: usize = 256;
/// A node of a datastore, or a step of a path.
const STORED_NODE_BYTES: usize = 160;

/// The names of the nodes that cost more than others.
#[derive(Default)]
pub struct Vocabulary {
    entries: HashSet<&'static str>,
    keys: HashSet<&'static str>,
    expressions: HashSet<&'static str>,
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub bytes: usize,
    pub has_xpath: bool,
}

/// An element that has not ended yet.
struct Open<'a> {
    name: &'a str,
    /// How many elements came before it.
    start: usize,
    /// Of the declarations in scope.
    declarations: usize,
    longest_namespace: usize,
    text_bytes: usize,
    /// Of its text, which may be an expression.
    tokens: usize,
    /// Of the long keys in it, which the path of each node below it repeats.
    key_bytes: usize,
}

impl Vocabulary {
    pub fn of(schemas: &[&'static Schema]) -> Self {
        let mut vocabulary = Self::default();
        schemas.iter().for_each(|schema| vocabulary.learn(schema.root()));
        vocabulary.expressions.insert("select");
        vocabulary
    }

    fn learn(&mut self, node: &'static Node) {
        if matches!(node.kind(), NodeKind::List | NodeKind::LeafList) {
            self.entries.insert(node.name());
        }
        self.keys.extend(node.keys().iter().map(|key| key.name()));
        let mut types = node.ty().into_iter().flat_map(|ty| ty.members().iter().copied().chain([ty]));
        if types.any(|ty| matches!(ty.kind(), TypeKind::XPath | TypeKind::InstanceIdentifier)) {
            self.expressions.insert(node.name());
        }
        let inputs = node.operations().iter().filter_map(|operation| operation.input());
        node.children().iter().copied().chain(inputs).for_each(|child| self.learn(child));
    }
}

impl Cost {
    /// It stops past the limit, and at a fault of the XML, which whoever reads the request will meet too.
    pub fn of_request(xml: &str, vocabulary: &Vocabulary, limit: usize) -> Self {
        let mut cost = Self { bytes: xml.len().saturating_mul(COPIES), has_xpath: false };
        let (mut reader, mut open, mut elements) = (Reader::new(xml), Vec::<Open<'_>>::new(), 0);
        let (mut entries, mut is_in_parts) = (0, false);
        while cost.bytes <= limit {
            match (reader.next(), open.last_mut()) {
                (Ok(Item::Element(name)), parent) => {
                    let element = Open::new(name, elements, parent.map(|it| &*it), &reader);
                    cost.add_start_tag(&element, &reader);
                    open.push(element);
                    elements += 1;
                    if vocabulary.entries.contains(name) {
                        entries += 1;
                        cost.add(1, ENTRY_BYTES);
                    }
                }
                (Ok(Item::Text(text)), Some(element)) => {
                    // Text may come in pieces.
                    is_in_parts |= element.name == "error-option"
                        && !matches!(text.trim_ascii(), "stop-on-error" | "rollback-on-error");
                    element.tokens += cost.add_text(&text, element);
                    element.text_bytes += text.len();
                }
                (Ok(Item::End), Some(element)) => {
                    cost.add(elements - element.start, element.key_bytes.saturating_mul(COPIES));
                    if element.tokens > 0 && vocabulary.expressions.contains(element.name) {
                        cost.add_expression(element.text_bytes, element.tokens);
                    }
                    cost.has_xpath |= element.name == "select" || element.name.ends_with("xpath-filter");
                    let excess = element.text_bytes.saturating_sub(SHORT_BYTES);
                    let is_long_key = excess > 0 && vocabulary.keys.contains(element.name);
                    open.pop();
                    if let Some(entry) = open.last_mut().filter(|_| is_long_key) {
                        entry.key_bytes += excess;
                    }
                }
                _ => break,
            }
        }
        if is_in_parts {
            cost.add(elements, (COPIES_IN_PARTS - 1) * NODE_BYTES);
            cost.add(entries, (COPIES_IN_PARTS - 1) * ENTRY_BYTES);
        }
        cost
    }

    fn add(&mut self, count: usize, bytes: usize) {
        self.bytes = self.bytes.saturating_add(count.saturating_mul(bytes));
    }

    fn add_start_tag(&mut self, element: &Open<'_>, reader: &Reader<'_>) {
        self.add(1 + reader.own_bindings().count() + reader.attributes().len(), NODE_BYTES);
        self.add(1 + reader.attributes().len(), element.bytes_of_a_prefix());
        for attribute in reader.attributes() {
            let tokens = self.add_text(&attribute.value, element);
            if attribute.name == "select" {
                self.has_xpath = true;
                self.add_expression(attribute.value.len(), tokens);
            }
        }
    }

    /// Gives how many tokens the text would have as an expression.
    fn add_text(&mut self, text: &str, element: &Open<'_>) -> usize {
        let (mut tokens, mut colons, mut escaped) = (0, 0, 0);
        for byte in text.bytes().filter(|byte| !byte.is_ascii_alphanumeric()) {
            tokens += 1;
            colons += usize::from(byte == b':');
            escaped += usize::from(matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\r'));
        }
        self.add(escaped, "quot;".len() * COPIES);
        self.add(colons, element.bytes_of_a_prefix());
        tokens
    }

    fn add_expression(&mut self, bytes: usize, tokens: usize) {
        self.add(tokens, if bytes > LONG_EXPRESSION_BYTES { TOKEN_BYTES } else { STEP_BYTES });
    }
}

impl<'a> Open<'a> {
    fn new(name: &'a str, start: usize, parent: Option<&Self>, reader: &Reader<'_>) -> Self {
        let (mut declarations, mut longest_namespace) =
            parent.map_or((0, 0), |parent| (parent.declarations, parent.longest_namespace));
        for (prefix, namespace) in reader.own_bindings() {
            declarations += 1;
            longest_namespace = longest_namespace.max(prefix.len() + namespace.len());
        }
        Self { name, start, declarations, longest_namespace, text_bytes: 0, tokens: 0, key_bytes: 0 }
    }

    /// A namespace is declared once, and may be copied at each use. Each use also searches the declarations,
    /// whose time counts as bytes.
    fn bytes_of_a_prefix(&self) -> usize {
        self.longest_namespace.saturating_sub(SHORT_BYTES) * COPIES + self.declarations
    }
}

/// About what a copy of it takes.
pub fn forest_bytes(forest: &Forest) -> usize {
    fn bytes(cursor: Cursor<'_>) -> usize {
        let is_text =
            |node: &Node| node.ty().is_none_or(|ty| matches!(ty.kind(), TypeKind::String | TypeKind::Binary));
        let text = is_text(cursor.node()).then(|| cursor.text()).flatten().map_or(0, |text| text.len());
        STORED_NODE_BYTES + text + cursor.children().map(bytes).sum::<usize>()
    }
    forest.iter().map(|tree| bytes(tree.cursor())).sum()
}

pub fn path_bytes(path: &InstanceId) -> usize {
    path.steps().iter().map(|step| STORED_NODE_BYTES + step.keys().map(|key| key.len()).sum::<usize>()).sum()
}
