/* The answer of /compare, in each format and for each `table`. The functions are called in the
 * order of this file, and each writes what the answer has of it, which may be nothing. */
#ifndef VT_API_COMPARE_SHEET_H
#define VT_API_COMPARE_SHEET_H

#include "api/compare/trial.h"
#include "api/write/table.h"

typedef struct {
    vt_json *json;
    const vt_plan *plan;
    bool nested; /* JSON; the other formats are one flat table */
    vt_table table;
    bool result_open;
} vt_sheet;

/* How one run came out. */
typedef struct {
    const char *label;
    const vt_trial *trial;
    vt_score score;
    size_t refinement; /* 0 for the run as it was asked for */
    double order;      /* observed since the run before; or NaN */
} vt_outcome;

vt_status vt_sheet_create(vt_task *task, const vt_plan *plan, const vt_reference *reference,
                          vt_sheet *out, vt_error *err);
/* Whether each aspect is an array of its own, which needs the rows once more. */
bool vt_sheet_has_arrays(const vt_sheet *sheet);

/* A row, as t and the species, of the reference's data or of the aspect that is open. */
void vt_sheet_array_row(vt_sheet *sheet, const double *row);
void vt_sheet_end_reference(vt_sheet *sheet, vt_error_size estimate);

/* For each method. The aspect VT_VALUES is open afterwards. */
void vt_sheet_begin_result(vt_sheet *sheet, const vt_contender *contender);
void vt_sheet_trial_row(vt_sheet *sheet, const char *label, const vt_trial *trial);
void vt_sheet_next_aspect(vt_sheet *sheet, vt_aspect aspect);
void vt_sheet_outcome(vt_sheet *sheet, const vt_outcome *outcome);
/* May be called at any point, and does nothing unless a result is open. */
void vt_sheet_end_result(vt_sheet *sheet, bool ok);

#endif
