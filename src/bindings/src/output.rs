//! Results as R objects.

use std::ffi::c_void;

use extendr_api::prelude::*;
use extendr_ffi::{DATAPTR_RO, R_xlen_t, REAL, Rf_allocVector, SET_STRING_ELT, SET_VECTOR_ELT, SEXP, SEXPTYPE};
use shigen_engine::{Error, Result};

use crate::compact::Element;

/// R's `NA`, for workers too.
pub const NA: f64 = f64::from_bits(0x7ff0_0000_0000_07a2);

/// A double vector in which NaN has become `NA`.
pub fn numbers(values: &[f64]) -> Robj {
    let values: Vec<f64> = values.iter().map(|&x| if x.is_nan() { f64::na() } else { x }).collect();
    values.into()
}

/// A list of the `values` in columns of `rows`, with `NA` for NaN. It goes by R's own calls, since
/// extendr's bookkeeping for each of many short vectors would cost more than a VPA does.
pub fn columns(values: &[f64], rows: usize) -> Robj {
    let list: Robj = List::new(values.len() / rows).into();
    for (j, values) in values.chunks(rows).enumerate() {
        // SAFETY: on R's thread. Each new vector goes into the protected list before anything else is allocated.
        let column = unsafe {
            let column = SET_VECTOR_ELT(list.get(), j as R_xlen_t, Rf_allocVector(SEXPTYPE::REALSXP, rows as R_xlen_t));
            std::slice::from_raw_parts_mut(REAL(column), rows)
        };
        column.copy_from_slice(values);
        column.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = NA);
    }
    list
}

#[allow(improper_ctypes, reason = "SEXP is an opaque pointer")]
unsafe extern "C" {
    fn R_tryCatchError(
        body: extern "C" fn(*mut c_void) -> SEXP,
        data: *mut c_void,
        handler: extern "C" fn(SEXP, *mut c_void) -> SEXP,
        handler_data: *mut c_void,
    ) -> SEXP;
}

/// Runs `body`, which calls R and must own nothing. `None` if R raised an error, as when memory runs out; the error is
/// caught before it can jump over any Rust frame that owns something.
pub fn guarded(mut body: &mut dyn FnMut() -> SEXP) -> Option<Robj> {
    extern "C" fn call(body: *mut c_void) -> SEXP {
        // SAFETY: it points to the caller's `body`.
        unsafe { (*body.cast::<&mut dyn FnMut() -> SEXP>())() }
    }
    extern "C" fn fail(condition: SEXP, failed: *mut c_void) -> SEXP {
        // SAFETY: it points to the caller's `failed`.
        unsafe { *failed.cast::<bool>() = true };
        condition
    }
    let mut failed = false;
    // SAFETY: on R's thread, with pointers that outlive the call.
    let value =
        unsafe { Robj::from_sexp(R_tryCatchError(call, (&raw mut body).cast(), fail, (&raw mut failed).cast())) };
    (!failed).then_some(value)
}

pub fn no_room(bytes: usize) -> Error {
    Error::Size(format!("R could not allocate {:.2} GB. Lower `nsim`.", bytes as f64 * 1e-9))
}

/// A list of ordinary vectors with these values.
pub fn plain_vectors<T: Element>(vectors: &[&[T]]) -> Result<Robj> {
    let list: Robj = List::new(vectors.len()).into();
    // SAFETY: on R's thread. Each new vector goes into the protected list before anything else is allocated.
    let mut fill = || unsafe {
        for (j, values) in vectors.iter().enumerate() {
            let vector = SET_VECTOR_ELT(list.get(), j as R_xlen_t, Rf_allocVector(T::TYPE, values.len() as R_xlen_t));
            if T::TYPE == SEXPTYPE::STRSXP {
                (0..values.len()).for_each(|i| SET_STRING_ELT(vector, i as R_xlen_t, *values.as_ptr().add(i).cast()));
            } else {
                DATAPTR_RO(vector).cast::<T>().cast_mut().copy_from_nonoverlapping(values.as_ptr(), values.len());
            }
        }
        list.get()
    };
    guarded(&mut fill).ok_or_else(|| no_room(vectors.iter().map(|values| size_of_val(*values)).sum()))
}

/// A double vector that R owns and the workers fill, to hold the columns of compact arrays. R does not clear it, so a
/// page that no worker writes takes no memory.
pub struct Store(Robj);

impl Store {
    pub fn new(length: usize) -> Result<Self> {
        // Catching an error costs more than a short vector does.
        let mut store = Self(if length < 1 << 12 {
            Robj::alloc_vector(SEXPTYPE::REALSXP, length)
        } else {
            // SAFETY: on R's thread.
            let mut allocate = || unsafe { Rf_allocVector(SEXPTYPE::REALSXP, length as R_xlen_t) };
            guarded(&mut allocate).ok_or_else(|| no_room(8 * length))?
        });
        ask_for_huge_pages(store.values());
        Ok(store)
    }

    pub fn values(&mut self) -> &mut [f64] {
        self.0.as_real_slice_mut().unwrap_or_default()
    }

    pub fn handle(&self) -> Robj {
        self.0.clone()
    }
}

/// Page faults are most of the cost of a large result, and a huge page takes one in place of 512.
#[cfg(target_os = "linux")]
pub fn ask_for_huge_pages<T>(values: &mut [T]) {
    const HUGE: usize = 2 << 20;
    let range = values.as_mut_ptr_range();
    let (start, end) = ((range.start as usize).next_multiple_of(HUGE), range.end as usize / HUGE * HUGE);
    if start < end {
        // SAFETY: the range lies inside the vector, and this advice changes none of its contents.
        unsafe { libc::madvise(start as *mut c_void, end - start, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub fn ask_for_huge_pages<T>(_: &mut [T]) {}
