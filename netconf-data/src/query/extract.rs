//! Taking what paths lead to out of a reply.

use super::{Filter, Query, ReplyTree};
use crate::cursor::{Instance, Route};
use crate::error::DataError;
use crate::path::Step;
use crate::path::form::Form;
use crate::path::reach::Reach;
use crate::path::typed::{InConfig, Path, Place, RawPath};
use crate::schema::Kind;
use crate::tree::{FieldMut, Fields, Index, clone_boxed, field_at_mut};
use crate::value::{Scalar, Value};

/// A [`Query`] that is made of paths, and so combines with others into one request.
pub trait Extract {
    /// What the reply holds.
    type Output;
    #[doc(hidden)]
    type Access;

    #[doc(hidden)]
    fn each_path(&self, visit: &mut dyn FnMut(&RawPath));

    /// With `is_last`, nothing else needs the tree, and the answer is moved out of it.
    #[doc(hidden)]
    fn extract(&self, root: &mut dyn Fields, is_last: bool) -> Result<Self::Output, String>;
}

#[diagnostic::do_not_recommend]
impl<Q: Extract> Query for Q {
    type Output = Q::Output;
    type Access = Q::Access;

    fn to_filter(&self) -> Filter {
        let mut paths = Vec::new();
        self.each_path(&mut |path| paths.push(path.clone()));
        Filter::of_paths(paths)
    }

    fn reply_tree(&self) -> Result<Option<ReplyTree>, DataError> {
        let (mut first, mut is_mixed) = (None, false);
        self.each_path(&mut |path| {
            let own = ReplyTree { node: path.node.schema().root(), shape: path.root };
            is_mixed |= !std::ptr::eq(first.get_or_insert(own).node, own.node);
        });
        if is_mixed {
            Err(DataError::invalid("paths of two models cannot share a request"))
        } else {
            Ok(first)
        }
    }

    fn take_answer(&self, mut root: Box<dyn Fields>) -> Result<Q::Output, DataError> {
        self.extract(&mut *root, true).map_err(DataError::invalid)
    }
}

impl<P: Place> Extract for Path<P> {
    type Output = <P::Reach as Reach>::Read<<P::Form as Form>::Single, <P::Form as Form>::Item>;
    type Access = P::Access;

    fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
        visit(self.as_raw());
    }

    fn extract(&self, root: &mut dyn Fields, is_last: bool) -> Result<Self::Output, String> {
        let mut matches = Vec::new();
        each_match(self.as_raw(), root, is_last, &mut |keys, found| {
            matches.extend(P::Form::take(found)?.map(|item| (keys.to_vec(), item)));
            Ok(())
        })?;
        P::Reach::gather(matches, P::Form::single)
    }
}

impl<Q: Extract + ?Sized> Extract for &Q {
    type Output = Q::Output;
    type Access = Q::Access;

    fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
        (**self).each_path(visit);
    }

    fn extract(&self, root: &mut dyn Fields, is_last: bool) -> Result<Q::Output, String> {
        (**self).extract(root, is_last)
    }
}

macro_rules! sequences {
    ($($type:ty $(where const $length:ident)?;)*) => {$(
        impl<Q: Extract $(, const $length: usize)?> Extract for $type {
            type Output = Vec<Q::Output>;
            type Access = Q::Access;

            fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
                self.iter().for_each(|query| query.each_path(visit));
            }

            fn extract(&self, root: &mut dyn Fields, _is_last: bool) -> Result<Self::Output, String> {
                self.iter().map(|query| query.extract(root, false)).collect()
            }
        }
    )*};
}
sequences!([Q]; Vec<Q>; [Q; N] where const N;);

macro_rules! tuples {
    ($only:ident) => {};
    ($first:ident $($query:ident)+) => {
        #[allow(non_snake_case)]
        impl<$first: Extract, $($query: Extract),+> Extract for ($first, $($query),+) {
            type Output = ($first::Output, $($query::Output),+);
            type Access = ($first::Access, $($query::Access),+);

            fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
                let ($first, $($query),+) = self;
                $first.each_path(visit);
                $($query.each_path(visit);)+
            }

            fn extract(&self, root: &mut dyn Fields, _is_last: bool) -> Result<Self::Output, String> {
                let ($first, $($query),+) = self;
                Ok(($first.extract(root, false)?, $($query.extract(root, false)?),+))
            }
        }

        impl<$first: InConfig, $($query: InConfig),+> InConfig for ($first, $($query),+) {}

        tuples!($($query)+);
    };
}
tuples!(A B C D E F G H I J K L);

/// Gets the keys that wildcards stood for, and what is there, which it may move out.
pub type Visitor<'v> = dyn FnMut(&[Scalar<'static>], FieldMut<'_>) -> Result<(), String> + 'v;

/// Visits each node that the path matches. Unless `may_move`, the visitor gets copies of structs.
///
/// Keys and conditions are checked again here: a filter may ask for more than the path, and
/// devices send more than the filter.
pub fn each_match(
    path: &RawPath,
    root: &mut dyn Fields,
    may_move: bool,
    visit: &mut Visitor<'_>,
) -> Result<(), String> {
    let steps = &path.id.steps;
    let is_whole_leaf_list = path.node.ty().is_some() && steps.last().is_some_and(|step| !step.names_one());
    // The positions along the way to each match, and the keys that its wildcards stand for.
    let (mut positions, mut keys, mut count) = (Vec::new(), Vec::new(), 0);
    Route::typed(path).each_match(Instance::of(path.node.schema().root(), root), &mut |trail| {
        if !is_whole_leaf_list || trail.last().is_some_and(|value| value.position == 0) {
            positions.extend(trail.iter().map(|instance| instance.position));
            steps.iter().zip(trail).for_each(|(step, instance)| push_wild_keys(&mut keys, step, *instance));
            count += 1;
        }
    });
    let keys_each = keys.len().checked_div(count).unwrap_or(0);
    (0..count).try_for_each(|nth| {
        let keys = &keys[nth * keys_each..][..keys_each];
        let mut content = &mut *root;
        for (step, &position) in steps.iter().zip(&positions[nth * steps.len()..]) {
            content = match step.node().map_or(FieldMut::End, |node| field_at_mut(content, node)) {
                FieldMut::LeafList(values) if !is_whole_leaf_list => {
                    return visit(keys, FieldMut::Leaf(&mut values.value(position).into_owned()));
                }
                field @ (FieldMut::Leaf(_) | FieldMut::LeafList(_)) => return visit(keys, field),
                FieldMut::List(list) => {
                    // An entry that is moved out loses its keys.
                    list.index_mut().filter(|_| may_move).into_iter().for_each(|index| *index = Index::new());
                    list.entry_mut(position)
                }
                field => field.content().ok_or("the reply is of another model than the path")?,
            };
        }
        match may_move {
            true => visit(keys, FieldMut::Struct(content)),
            false => visit(keys, FieldMut::Struct(&mut *clone_boxed(content))),
        }
    })
}

/// The keys of an entry that the step does not name by all of them, or its position if it has none.
fn push_wild_keys(keys: &mut Vec<Scalar<'static>>, step: &Step, entry: Instance<'_>) {
    match entry.node.kind {
        Kind::List { keys: 0, .. } => keys.push(Value::unsigned(entry.position as u64).into()),
        Kind::List { .. } if !step.names_one() => {
            keys.extend(entry.key().into_iter().map(Scalar::into_owned))
        }
        _ => {}
    }
}
