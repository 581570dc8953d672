//! Arrays and table columns that R sees whole, but that are held as [`Column`]s: R's ALTREP classes.
//!
//! Such a vector has one or more layers, each the `cells` of one replicate after another. R reads single elements and
//! ranges straight from the columns. When it asks for the address of the data, the whole is formed as an ordinary
//! vector, which R may then edit; so from then on the columns are dropped. There is no method for saving, and R
//! therefore writes plain data.
//!
//! All of the memory is R's. `data1` is a raw vector with the [`Header`]. `data2` is the formed vector, or before that a
//! list: a raw vector of the columns, then the stores that they point into. No R code ever sees a store, so none changes.

use std::ffi::c_void;
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use extendr_api::prelude::*;
use extendr_ffi::{self as r, DllInfo, R_altrep_class_t, R_xlen_t, Rboolean, SEXP, SEXPREC, SEXPTYPE};
use rayon::prelude::*;
use shigen_engine::projection::Column;
pub use shigen_engine::projection::columns::Layout;
use shigen_engine::{Error, Result};

use crate::output::{ask_for_huge_pages, guarded};
use crate::session::with_idle_workers;

/// What a compact vector can hold: doubles, integers or R's strings.
pub trait Element: Copy + 'static {
    const TYPE: SEXPTYPE;
    /// The place of its class in [`CLASSES`].
    const CLASS: usize;
}

impl Element for f64 {
    const TYPE: SEXPTYPE = SEXPTYPE::REALSXP;
    const CLASS: usize = 0;
}

impl Element for i32 {
    const TYPE: SEXPTYPE = SEXPTYPE::INTSXP;
    const CLASS: usize = 1;
}

impl Element for SEXP {
    const TYPE: SEXPTYPE = SEXPTYPE::STRSXP;
    const CLASS: usize = 2;
}

static CLASSES: [AtomicPtr<SEXPREC>; 3] = [const { AtomicPtr::new(null_mut()) }; 3];

fn class<T: Element>() -> R_altrep_class_t {
    R_altrep_class_t { ptr: CLASSES[T::CLASS].load(Relaxed) }
}

#[derive(Clone, Copy)]
struct Header<T: 'static> {
    layout: Layout,
    length: usize,
    /// Empty once the vector is formed.
    columns: &'static [Column<'static, T>],
    /// Null until then.
    formed: *mut T,
    /// The cells of a replicate, and the elements of a layer.
    divisors: [Divisor; 2],
}

/// Divides by multiplying, since R reads slices and text one element at a time.
#[derive(Clone, Copy)]
struct Divisor {
    value: usize,
    /// 2^64 / `value`, rounded up; or 0 where that would not give every quotient exactly.
    inverse: u64,
}

impl Divisor {
    fn new(value: usize, greatest: usize) -> Self {
        let exact = (value as u64).checked_mul(greatest as u64).is_some();
        Self { value, inverse: if exact { (u64::MAX / value as u64).wrapping_add(1) } else { 0 } }
    }

    #[inline]
    fn quotient(self, x: usize) -> usize {
        match self {
            Self { value: 1, .. } => x,
            Self { value, inverse: 0 } => x / value,
            Self { inverse, .. } => ((u128::from(inverse) * x as u128) >> 64) as usize,
        }
    }
}

/// The columns of a compact vector. They stay valid while this lives, even if the vector is formed meanwhile.
pub struct Held<T: 'static> {
    pub layout: Layout,
    columns: &'static [Column<'static, T>],
    keep: Robj,
}

impl<T: Element> Held<T> {
    /// `None` for an ordinary vector, and for a compact one that has been formed.
    pub fn of(object: &Robj) -> Option<Self> {
        // SAFETY: on R's thread; only a vector of this class has such a header.
        unsafe {
            let x = object.get();
            let header = (r::R_altrep_inherits(x, class::<T>()) == Rboolean::TRUE).then(|| *header::<T>(x))?;
            let keep = Robj::from_sexp(r::R_altrep_data2(x));
            header.formed.is_null().then_some(Self { layout: header.layout, columns: header.columns, keep })
        }
    }

    pub fn columns(&self) -> &[Column<'_, T>] {
        self.columns
    }

    pub fn stores(&self) -> Vec<Robj> {
        self.keep.as_list().map(|list| list.values().skip(1).collect()).unwrap_or_default()
    }
}

/// The elements of a vector of type `T`.
pub fn elements<T: Element>(object: &Robj) -> Option<&[T]> {
    // SAFETY: on R's thread, and the type is checked. Forming a vector can fail, which `guarded` catches.
    unsafe {
        let x = object.get();
        if r::TYPEOF(x) != T::TYPE || object.is_empty() {
            return (r::TYPEOF(x) == T::TYPE).then_some(&[]);
        }
        let mut start = r::DATAPTR_OR_NULL(x);
        if start.is_null() {
            guarded(&mut || {
                start = r::DATAPTR_RO(x);
                x
            });
        }
        (!start.is_null()).then(|| std::slice::from_raw_parts(start.cast(), object.len()))
    }
}

/// A compact vector of the `columns`, layer after layer. It keeps those of the `stores` that they point into. Strings
/// must all be in the first store. `attributes` are set here, because R would hide the vector in a wrapper to set them.
pub fn compact<T: Element>(
    columns: &[Column<T>],
    layout: Layout,
    stores: &[Robj],
    attributes: Option<&Robj>,
) -> Result<Robj> {
    let ranges: Vec<_> = stores.iter().map(|store| elements::<T>(store).unwrap_or(&[]).as_ptr_range()).collect();
    let mut used: Vec<bool> = (0..stores.len()).map(|k| k == 0 && T::TYPE == SEXPTYPE::STRSXP).collect();
    let fault = || Error::Internal("the columns of an array do not fit its layout or its stores".into());
    for column in columns {
        if let Column::Each(values) = column {
            let store = ranges.iter().position(|range| range.contains(&values.as_ptr()));
            used[store.filter(|_| values.len() == layout.replicates).ok_or_else(fault)?] = true;
        }
    }
    if layout.cells == 0 || layout.replicates == 0 || !columns.len().is_multiple_of(layout.cells) {
        return Err(fault());
    }
    let length = columns.len() * layout.replicates;
    let index = Robj::alloc_vector(SEXPTYPE::RAWSXP, size_of_val(columns));
    let kept = stores.iter().zip(used).filter_map(|(store, used)| used.then_some(store));
    let keep: Robj = List::from_values([&index].into_iter().chain(kept).collect::<Vec<&Robj>>()).into();
    // SAFETY: R aligns a vector's data for doubles and never moves it. `keep` holds all that the header points to.
    let mut object = unsafe {
        let start = r::RAW(index.get()).cast::<Column<T>>();
        start.copy_from_nonoverlapping(columns.as_ptr(), columns.len());
        let header = Header {
            layout,
            length,
            columns: std::slice::from_raw_parts(start.cast::<Column<'static, T>>(), columns.len()),
            formed: null_mut(),
            divisors: [layout.cells, layout.cells * layout.replicates].map(|value| Divisor::new(value, length)),
        };
        Robj::from_sexp(instance(header, keep.get()))
    };
    for (name, value) in attributes.and_then(Robj::as_list).iter().flat_map(List::iter) {
        object.set_attrib(name, value).map_err(|error| Error::Internal(error.to_string()))?;
    }
    Ok(object)
}

// SAFETY, for the rest of this file: R calls a method on its own thread, with a protected vector of the method's
// class and with positions inside it. No method owns anything, so R's error for want of memory may jump out of it.

/// The last vector that was asked for its header, and that header. A new vector may take the address of a dead one, so
/// making one clears this.
static LAST: (AtomicPtr<SEXPREC>, AtomicPtr<u8>) = (AtomicPtr::new(null_mut()), AtomicPtr::new(null_mut()));

#[inline]
unsafe fn header<T: Element>(x: SEXP) -> *mut Header<T> {
    if LAST.0.load(Relaxed) != x {
        LAST.1.store(unsafe { r::RAW(r::R_altrep_data1(x)) }, Relaxed);
        LAST.0.store(x, Relaxed);
    }
    LAST.1.load(Relaxed).cast()
}

unsafe fn instance<T: Element>(header: Header<T>, keep: SEXP) -> SEXP {
    unsafe {
        let raw = r::Rf_protect(r::Rf_allocVector(SEXPTYPE::RAWSXP, size_of::<Header<T>>() as R_xlen_t));
        r::RAW(raw).cast::<Header<T>>().write(header);
        let object = r::R_new_altrep(class::<T>(), raw, keep);
        r::Rf_unprotect(1);
        LAST.0.store(null_mut(), Relaxed);
        object
    }
}

impl<T: Element> Header<T> {
    #[inline]
    fn at(&self, index: usize) -> T {
        let (Layout { cells, replicates }, [row, layer]) = (self.layout, self.divisors.map(|by| by.quotient(index)));
        self.columns[layer * cells + (index - row * cells)].at(row - layer * replicates)
    }
}

unsafe extern "C" fn length<T: Element>(x: SEXP) -> R_xlen_t {
    unsafe { (*header::<T>(x)).length as R_xlen_t }
}

unsafe extern "C" fn element<T: Element>(x: SEXP, index: R_xlen_t) -> T {
    unsafe {
        let header = &*header::<T>(x);
        if header.formed.is_null() { header.at(index as usize) } else { *header.formed.add(index as usize) }
    }
}

unsafe extern "C" fn region<T: Element>(x: SEXP, start: R_xlen_t, count: R_xlen_t, out: *mut T) -> R_xlen_t {
    unsafe {
        let (header, start) = (&*header::<T>(x), start as usize);
        let count = header.length.saturating_sub(start).min(count as usize);
        if header.formed.is_null() {
            header.layout.read(header.columns, start, std::slice::from_raw_parts_mut(out, count));
        } else {
            out.copy_from_nonoverlapping(header.formed.add(start.min(header.length)), count);
        }
        count as R_xlen_t
    }
}

unsafe fn fill<T: Element + Send + Sync>(header: Header<T>, start: *mut T) {
    const PIECE: usize = 1 << 16;
    let Header { layout, length, columns, .. } = header;
    let values = unsafe { std::slice::from_raw_parts_mut(start, length) };
    ask_for_huge_pages(values);
    let read = |(k, piece)| layout.read(columns, k * PIECE, piece);
    if length <= PIECE || with_idle_workers(|| values.par_chunks_mut(PIECE).enumerate().for_each(read)).is_none() {
        layout.read(columns, 0, values);
    }
}

/// Forms the vector. If R has no room for it, the compact form stays as it was.
unsafe extern "C" fn address<T: Element>(x: SEXP, _: Rboolean) -> *mut c_void {
    unsafe {
        let header = header::<T>(x);
        if (*header).formed.is_null() {
            let length = (*header).length;
            let whole = r::Rf_protect(r::Rf_allocVector(T::TYPE, length as R_xlen_t));
            let start = r::DATAPTR_RO(whole).cast::<T>().cast_mut();
            match T::TYPE {
                SEXPTYPE::REALSXP => fill::<f64>(*header.cast(), start.cast()),
                SEXPTYPE::INTSXP => fill::<i32>(*header.cast(), start.cast()),
                _ => (0..length).for_each(|i| r::SET_STRING_ELT(whole, i as R_xlen_t, element(x, i as R_xlen_t))),
            }
            ((*header).formed, (*header).columns) = (start, &[]);
            r::R_set_altrep_data2(x, whole);
            r::Rf_unprotect(1);
        }
        (*header).formed.cast()
    }
}

unsafe extern "C" fn address_if_formed<T: Element>(x: SEXP) -> *const c_void {
    unsafe { if (*header::<T>(x)).formed.is_null() { null() } else { (*header::<T>(x)).formed.cast() } }
}

/// A copy shares the columns. Null lets R copy a formed vector as it copies any other.
unsafe extern "C" fn duplicate<T: Element>(x: SEXP, _: Rboolean) -> SEXP {
    unsafe {
        let header = *header::<T>(x);
        if header.formed.is_null() { instance(header, r::R_altrep_data2(x)) } else { null_mut() }
    }
}

unsafe extern "C" fn set_string(x: SEXP, index: R_xlen_t, value: SEXP) {
    unsafe {
        r::Rf_protect(value);
        address::<SEXP>(x, Rboolean::TRUE);
        r::SET_STRING_ELT(r::R_altrep_data2(x), index, value);
        r::Rf_unprotect(1);
    }
}

unsafe fn with_methods<T: Element>(class: R_altrep_class_t) -> R_altrep_class_t {
    CLASSES[T::CLASS].store(class.ptr, Relaxed);
    unsafe {
        r::R_set_altrep_Length_method(class, Some(length::<T>));
        r::R_set_altrep_Duplicate_method(class, Some(duplicate::<T>));
        r::R_set_altvec_Dataptr_method(class, Some(address::<T>));
        r::R_set_altvec_Dataptr_or_null_method(class, Some(address_if_formed::<T>));
    }
    class
}

/// Called as R loads the library.
#[unsafe(no_mangle)]
unsafe extern "C" fn shigen_register_compact_vectors(library: *mut DllInfo) {
    let package = c"shigen".as_ptr();
    unsafe {
        let doubles = with_methods::<f64>(r::R_make_altreal_class(c"compact_doubles".as_ptr(), package, library));
        r::R_set_altreal_Elt_method(doubles, Some(element::<f64>));
        r::R_set_altreal_Get_region_method(doubles, Some(region::<f64>));
        let integers = with_methods::<i32>(r::R_make_altinteger_class(c"compact_integers".as_ptr(), package, library));
        r::R_set_altinteger_Elt_method(integers, Some(element::<i32>));
        r::R_set_altinteger_Get_region_method(integers, Some(region::<i32>));
        let strings = with_methods::<SEXP>(r::R_make_altstring_class(c"compact_strings".as_ptr(), package, library));
        r::R_set_altstring_Elt_method(strings, Some(element::<SEXP>));
        r::R_set_altstring_Set_elt_method(strings, Some(set_string));
    }
}
