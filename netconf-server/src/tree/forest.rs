//! The content of a datastore.

use std::borrow::Cow;
use std::sync::Arc;

use netconf_runtime::__private::engine::requests::Mode;
use netconf_runtime::__private::engine::{
    EditNode, Encoder, Field, FieldMut, Node, Operation, Step, apply, copy, copy_field, requests,
};
use netconf_runtime::{Data, DataError, DataErrorKind, Schema, Tree, Typed};

use super::{Instance, overlay};

/// A tree of the user's model, and one of the protocol's modules. Clones share both.
#[derive(Clone)]
pub struct Forest(pub [Arc<Tree>; 2]);

impl Forest {
    pub fn new(schemas: [&'static Schema; 2]) -> Self {
        Self(schemas.map(|schema| Arc::new(Tree::new(schema))))
    }

    pub fn of_edits(
        schemas: [&'static Schema; 2],
        edits: &[EditNode],
        operation: Operation,
    ) -> Result<Self, DataError> {
        let mut forest = Self::new(schemas);
        forest.apply(edits, operation).map(|()| forest)
    }

    /// After an error it is half changed.
    pub fn apply(&mut self, edits: &[EditNode], default: Operation) -> Result<(), DataError> {
        let by_model = |a: &EditNode, b: &EditNode| std::ptr::eq(a.node.schema(), b.node.schema());
        let mut edits = Cow::Borrowed(edits);
        // Each run may cost a pass over a list, and the trees have no bearing on one another.
        if edits.chunk_by(by_model).count() > self.0.len() {
            edits.to_mut().sort_by_key(|edit| self.part(edit.node));
        }
        let mut runs = edits.chunk_by(by_model);
        runs.try_for_each(|run| apply(run, run[0].node.schema().root(), self.tree_mut(run[0].node), default))
    }

    pub fn of_model(&self) -> &Arc<Tree> {
        &self.0[0]
    }

    fn part(&self, node: &Node) -> usize {
        usize::from(!std::ptr::eq(node.schema(), self.0[0].schema()))
    }

    /// The root of the tree that holds a node.
    pub fn root_for(&self, node: &Node) -> Instance<'_> {
        Instance::root(&self.0[self.part(node)])
    }

    pub fn tree_mut(&mut self, node: &Node) -> &mut Tree {
        Arc::make_mut(&mut self.0[self.part(node)])
    }

    pub fn at(&self, steps: &[Step]) -> Option<Instance<'_>> {
        self.root_for(steps.first()?.node()?).at(steps)
    }

    /// The top-level container of a module, in whichever tree has it.
    pub fn top(&self, module: &str, name: &str) -> Option<Instance<'_>> {
        let mut nodes = self.0.iter().flat_map(|tree| &tree.node().members);
        let node = nodes.find(|node| node.name == name && node.module.name == module)?;
        self.root_for(node).instances(node).next()
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|tree| Instance::root(tree).children().next().is_none())
    }

    /// Whether it has so few nodes that any work on it is quick.
    pub fn is_small(&self) -> bool {
        fn fits(parent: Instance<'_>, room: &mut usize) -> bool {
            parent
                .children()
                .all(|child| room.checked_sub(1).is_some_and(|left| (*room = left, fits(child, room)).1))
        }
        self.0.iter().all(|tree| fits(Instance::root(tree), &mut 1000))
    }

    /// This on top of `below`.
    pub fn over(&self, below: &Self) -> Self {
        Self([0, 1].map(|part| overlay(&below.0[part], &self.0[part])))
    }

    /// Adds state that the server wrote. A revision in the user's model may lack some of it.
    pub fn add_state(&mut self, top: &'static Node, xml: &str) -> Result<(), DataError> {
        let mut state = Tree::new(top.schema());
        requests::read_document(&mut state, top.schema().root(), xml, Mode::Forgiving)?;
        super::merge(self.tree_mut(top), Instance::root(&state));
        Ok(())
    }

    /// The top-level elements, a line for each element.
    pub fn to_xml(&self) -> Result<String, DataError> {
        let mut encoder = Encoder::default().pretty();
        self.0.iter().try_for_each(|tree| encoder.members(tree.node(), &**tree, None))?;
        Ok(encoder.out)
    }
}

pub fn to_tree(data: &dyn Data) -> Tree {
    let mut tree = Tree::of(data.node());
    copy(data, &mut tree);
    tree
}

pub fn to_typed<T: Typed>(tree: &Tree) -> Result<T, DataError> {
    if !std::ptr::eq(T::schema_node(), tree.node()) {
        return Err(unfit("the type is not the `Root` of the server's model".into()));
    }
    let mut typed = T::blank();
    copy_field(Field::Struct(tree), FieldMut::Struct(&mut typed)).map_err(unfit).map(|()| typed)
}

fn unfit(cause: String) -> DataError {
    DataError::new(DataErrorKind::InvalidValue, cause)
}
