template:
  bootstrap: 5

articles:
  - title: Guides
    navbar: ~
    contents: [age-structured, mackerel, flathead, jack-mackerel, abc-rules]

reference:
  - title: Read data
    contents: [read_age_table, data.handler, out.vpa, load_data,
               as_stock, spm_input, example_stock, example_projection, ddm_example]
  - title: Estimate a stock by VPA
    contents: [vpa, retro.est, autocalc_ridgevpa, boo.vpa, plot_resboot_vpa, do_sensitivity_vpa, do_estcheck_vpa,
               profile_likelihood.vpa, plot_vpa, plot_residual_vpa, convert_vpa_tibble, use_rvpa_tmb]
  - title: Find reference points per recruit
    contents: [ref.F, plot_Fref, calc_Fratio, calc_steepness, Generation.Time, derive_biopar, apply_year_colum,
               calc.rel.abund, plot_sprypr]
  - title: Fit and check a recruitment curve
    contents: [get.SRdata, fit.SR, fit.SRregime, sr_curve, SRF_HS, tryall_SR, calc.StdResid, check.SRdist, boot.SR,
               boot_steepness, jackknife.SR, prof.likSR, plot_SR]
  - title: Project a stock
    contents: [make_future_data, future_vpa, redo_future, HCR_default, get_ssb, convert_future_table, calculate_all_pm,
               plot_futures, retrieve_input]
  - title: Find MSY and compare control rules
    contents: [est_MSYRP, est_MSYRP_proxy, derive_RP_value, get.stat, msy_sensitivity, msy_uncertainty, hcr_tables,
               beta.simulation, make_kobeII_table, make_kobe_ratio, plot_yield, plot_HCR, compare_eq_stat]
  - title: Fit a production model
    contents: [check.inp, fit.spict, get.par, sumspict.parest, retro.spictcls, hindcast.spictcls, calc.osa.resid, check.ini,
               likprof.spict, plot.spictcls, plotspict.priors]
  - title: Give advice from a production model
    contents: [spm_data_check, residual_biomass, standardize_cpue, prior_resilience, spm_ladder, spm_check, spm_profile,
               spm_decompose, spm_evidence, spm_ensemble, spm_project, select_beta]
  - title: Fit a delay-difference model
    contents: [ddm_growth, fit.DDM, print.ddm, plot.ddm, ddm_refpoints, predict.ddm, retro.ddm, hindcast.ddm]
  - title: Compare models
    contents: [diagnostics, compare_models]
  - title: Set an ABC
    contents: [calc_abc2, calc_abc3, type2_func, plot_abc2, theme_custom, abc_data, abc_stock, stock_status, blimit_r50, calc_Fsus,
               abc_rule_1_1, abc_escapement, abc_rule_2_1]
  - title: Write reports and tables
    contents: [render_report, report_content, report_item, export_tables, result_tables, theme_SH]
  - title: Options and conditions
    contents: [shigen-package, shigen-peers]
