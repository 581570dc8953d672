// R looks for R_init_shigen. Calling into the Rust library from here also keeps the linker from
// dropping it.

void R_init_shigen_extendr(void *dll);
void register_extendr_panic_hook(void);
void shigen_register_compact_vectors(void *dll);

void R_init_shigen(void *dll) {
    register_extendr_panic_hook();
    R_init_shigen_extendr(dll);
    shigen_register_compact_vectors(dll);
}
