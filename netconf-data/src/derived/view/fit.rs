//! Which Rust types fit which nodes of a model. The parameter `M` keeps the impls apart, and is inferred.

use std::marker::PhantomData;

use super::ViewOf;
use super::layout::{Layout, Pick, Source, Target, name};
use crate::error::DataError;
use crate::path::Step;
use crate::path::form::{self, Values};
use crate::path::typed::{Path, Place, RawPath};
use crate::tree::{self, Field, FieldMut, Index, Struct, copy_field, is_empty};
use crate::value::{CustomLeaf, Leaf};

/// What a generated place's hidden method gives, where the public one takes a key or has another name.
pub struct Reached<P>(pub P);

/// What a step gives if the place has no such child.
pub struct NotInModel;

/// The type of a field that can hold a node of the form `F`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not fit this node, which is a `{F}`",
    label = "the model has another type here",
    note = "a `Leaf<T>` takes `T` or `Option<T>`, and a leaf-list a `Vec` of its values",
    note = "a container takes a struct that is derived `at` its place, or an `Option` of it, and a list a `Vec` of one"
)]
pub trait Fits<F, M>: Sized {
    fn layout(path: &RawPath) -> Layout<Self>;
}

/// The forms that the `path` of a field can go through.
#[diagnostic::on_unimplemented(
    message = "a field's path can go only through containers, and this is a `{Self}`",
    label = "not a container",
    note = "for a list, give the field a `Vec` of a struct that is derived `at` the list's place"
)]
pub trait Passable {}

#[diagnostic::do_not_recommend]
impl<T> Passable for form::Container<T> {}
#[diagnostic::do_not_recommend]
impl<T> Passable for form::Presence<T> {}

pub fn through<P: Place<Form: Passable>>(path: &Path<P>) -> &P {
    path
}

/// A node of the form `F`. Settling that first lets a field's type be the one that is blamed.
pub struct Picked<'p, F>(&'p RawPath, PhantomData<F>);

pub fn picked<P: Place>(path: &Path<P>) -> Picked<'_, P::Form> {
    Picked(path.as_raw(), PhantomData)
}

impl<F> Picked<'_, F> {
    pub fn layout<T: Fits<F, M>, M>(self) -> Layout<T> {
        T::layout(self.0)
    }
}

pub struct Same;
pub struct Custom;
pub struct Derived;
pub struct Required<M>(PhantomData<M>);
pub struct Optional<M>(PhantomData<M>);

/// A type for the values of a leaf whose generated type is `L`.
pub trait ValueOf<L, M>: Leaf {}

impl<L: Leaf> ValueOf<L, Same> for L {}
impl<T: CustomLeaf> ValueOf<T::Wire, Custom> for T {}

/// A struct for the content of a node of the form `F`. Its layout starts at any ancestor.
pub trait ContentOf<F, M>: Sized + 'static {
    fn layout(path: &RawPath) -> Layout<Self>;
}

impl<F, V: ViewOf<F>> ContentOf<F, Derived> for V {
    fn layout(path: &RawPath) -> Layout<Self> {
        let mut layout = V::layout(path);
        layout.picks.push(Pick { path: path.clone(), is_whole: false });
        layout
    }
}

/// The generated struct takes all that is there.
impl<F: form::Form<Item = T>, T: Struct> ContentOf<F, Same> for T {
    fn layout(path: &RawPath) -> Layout<Self> {
        whole(
            path,
            |field| {
                let mut content = T::blank();
                copy_field(field, FieldMut::Struct(&mut content)).map(|()| content)
            },
            |content| Field::Struct(content),
        )
    }
}

/// For a value that is a field of the engine's. The error of `read` is the cause.
fn whole<T: 'static>(
    path: &RawPath,
    read: fn(Field<'_>) -> Result<T, String>,
    view: fn(&T) -> Field<'_>,
) -> Layout<T> {
    let (from, to) = (path.clone(), path.clone());
    Layout {
        picks: vec![Pick { path: path.clone(), is_whole: true }],
        read: Box::new(move |source| {
            read(source.field(&from))
                .map_err(|cause| source.place(&from, Step::new(from.node), DataError::invalid(cause)))
        }),
        write: Box::new(move |value, target| write_field(view(value), &to, target)),
    }
}

fn write_field(field: Field<'_>, path: &RawPath, target: &mut Target<'_>) -> Result<(), String> {
    if !path.node.config || is_empty(field) {
        return Ok(());
    }
    let depth = target.depth;
    match (field, target.field(path)?) {
        (Field::LeafList(values), FieldMut::LeafList(written)) => (0..values.len()).try_for_each(|at| {
            written.push(values.value(at))?;
            let is_new = tree::admit_last(path.node, written, &mut Index::new());
            is_new.then_some(()).ok_or_else(|| format!("a value of {} occurs twice", name(path, depth)))
        }),
        (field, written) => copy_field(field, written),
    }
}

/// Makes absence an error.
fn required<T: 'static>(path: &RawPath, inner: Layout<T>) -> Layout<T> {
    let (path, read) = (path.clone(), inner.read);
    let read = move |source: Source<'_>| match !is_empty(source.field(&path)) {
        true => read(source),
        false => Err(source.missing(&path)),
    };
    Layout { read: Box::new(read), ..inner }
}

fn optional<T: 'static>(path: &RawPath, Layout { picks, read, write }: Layout<T>) -> Layout<Option<T>> {
    let path = path.clone();
    Layout {
        picks,
        read: Box::new(move |source| (!is_empty(source.field(&path))).then(|| read(source)).transpose()),
        write: Box::new(move |value, target| value.as_ref().map_or(Ok(()), |value| write(value, target))),
    }
}

fn leaf<T: Leaf>(path: &RawPath) -> Layout<T> {
    whole(path, |field| T::from_scalar(field.value().ok_or("it is absent")?), |value| Field::Leaf(value))
}

/// A container with `presence` is written even if it is empty.
fn presence<T: 'static>(path: &RawPath, inner: Layout<T>) -> Layout<T> {
    let (path, write) = (path.clone(), inner.write);
    let write = move |value: &T, target: &mut Target<'_>| {
        if path.node.config {
            target.field(&path)?.content();
        }
        write(value, target)
    };
    Layout { write: Box::new(write), ..inner }
}

fn list<T: 'static>(path: &RawPath, Layout { picks, read, write }: Layout<T>) -> Layout<Vec<T>> {
    let (from, to, depth) = (path.clone(), path.clone(), path.id.steps.len());
    let read = move |source: Source<'_>| {
        let Field::List(list) = source.field(&from) else { return Ok(Vec::new()) };
        let entry = |at| {
            let content = list.entry(at);
            read(Source { content, depth })
                .map_err(|error| source.place(&from, Step::entry(from.node, content, at), error))
        };
        (0..list.len()).map(entry).collect()
    };
    let write = move |entries: &Vec<T>, target: &mut Target<'_>| {
        entries
            .iter()
            .filter(|_| to.node.config)
            .try_for_each(|entry| write_entry(&to, target, &mut |target| write(entry, target)))
    };
    Layout { picks, read: Box::new(read), write: Box::new(write) }
}

fn write_entry(
    path: &RawPath,
    target: &mut Target<'_>,
    write: &mut dyn FnMut(&mut Target<'_>) -> Result<(), String>,
) -> Result<(), String> {
    let depth = target.depth;
    let FieldMut::List(list) = target.field(path)? else { return Err("a field is not a list".into()) };
    let content = list.push();
    write(&mut Target { content, depth: path.id.steps.len() })?;
    if let Some(key) = path.node.keys().iter().find(|key| is_empty(content.field(key.index))) {
        return Err(format!(
            "an entry of {} cannot be written without its key {:?}",
            name(path, depth),
            key.name
        ));
    }
    let is_new = tree::admit_last(path.node, list, &mut Index::new());
    is_new.then_some(()).ok_or_else(|| format!("two entries of {} have the same key", name(path, depth)))
}

macro_rules! fits {
    ($([$($generics:tt)*] $form:ty, $marker:ty => $type:ty, |$path:ident| $layout:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Fits<$form, $marker> for $type {
            fn layout($path: &RawPath) -> Layout<Self> {
                $layout
            }
        }
    )*};
}
fits! {
    [L, M, T: ValueOf<L, M>] form::Leaf<L>, Required<M> => T, |path| required(path, leaf(path));
    [L, M, T: ValueOf<L, M>] form::Leaf<L>, Optional<M> => Option<T>, |path| optional(path, leaf(path));
    [C: Values, M, T: ValueOf<C::Value, M>] form::LeafList<C>, M => Vec<T>, |path| whole(path, values, |values| Field::LeafList(values));
    [D, M, T: ContentOf<form::Container<D>, M>] form::Container<D>, Required<M> => T, |path| T::layout(path);
    [D, M, T: ContentOf<form::Container<D>, M>] form::Container<D>, Optional<M> => Option<T>, |path| optional(path, T::layout(path));
    [D, M, T: ContentOf<form::Presence<D>, M>] form::Presence<D>, Required<M> => T, |path| required(path, presence(path, T::layout(path)));
    [D, M, T: ContentOf<form::Presence<D>, M>] form::Presence<D>, Optional<M> => Option<T>, |path| optional(path, presence(path, T::layout(path)));
    [D, M, T: ContentOf<form::Entry<D>, M>] form::Entry<D>, M => Vec<T>, |path| list(path, T::layout(path));
    [D, M, T: ContentOf<form::OrderedEntry<D>, M>] form::OrderedEntry<D>, M => Vec<T>, |path| list(path, T::layout(path));
}

fn values<T: Leaf>(field: Field<'_>) -> Result<Vec<T>, String> {
    let mut values = Vec::new();
    copy_field(field, FieldMut::LeafList(&mut values)).map(|()| values)
}
