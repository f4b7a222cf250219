"""Any program as a simulator.

**Placeholders.** A number without a format takes at most 20 characters, which is all that CalculiX reads of a field,
and leaves at least 13 digits. `{height:.17g}` writes every digit, and the format `d` writes a bool as 1 or 0. Otherwise
a bool or None is `true`, `false` or `null`. An inactive variable is written as its lowest or first value, and in JSON
as `null`. `{{height}}` is the text `{height}`. All other braces stay as they are, `${height}` included, and a filled
template keeps its encoding and line ends. A near miss such as `{heigth}`, or a variable that neither the template nor
the command uses, is refused before the first run. For `{trial}` in a loop of your own, call
`simulator(trial.params, trial=trial.id)`.

**Outputs by name.**

- The names are those of the objectives, constraints and records, but not of formulas. Case is ignored unless it tells
  two names apart. The last value counts. `note` is text that is stored with the result.
- A time before a name is passed over, as are words such as `Converged:`, `final` and `iteration 12`. `initial mass`,
  `target mass` and their like are other quantities. If the last mention could be either, as with `dry mass = 3` after
  `mass = 5`, the trial fails and quotes both lines.
- What follows `#` or `!` is ignored. So is a unit: text after a value and a space, or in brackets after a name.
- Numbers are `1250.5`, `1.25e3`, and Fortran's `1.25D+03` and `1.25+103`. `1,5`, `1 250` and `*****` are refused.
- A check passes with `true`, `T`, `.true.`, `pass`, `passed` or `yes`, and fails with their opposites. 0 and 1 are
  refused.
- A record is a number, or any text after `=`. One that no formula uses may be left out.
- The encoding is UTF-8, UTF-16, UTF-32 or Windows-1252. Of a longer file, the last 32 MiB are read.

**Outputs in tables.** Columns are parted by commas, semicolons, tabs, bars or spaces. A table may have a title, a row
of units, and warnings or repeated headings between its rows. A heading may carry a unit in brackets. Unless commas
part the columns, a decimal comma is read where the column shows it beyond doubt. A `file` has at most 128 MiB.

**Dakota's files.** The driver is called with `params.in results.out`, unless the command holds `{input}` or `{output}`
or has several steps. `input` and `output` give other names, and `format = "aprepro"` writes `{ name = value }`. The
parameters are the variables in declared order, and a request for the value of each objective, then each constraint,
then each record. `eval_id` is the trial's id, and derivatives are never requested. The results are one value for each
request, in that order. If every value is labelled with an output's name, the labels count and not the order. A results
file that starts with `fail` fails the trial. To make it infeasible, write
`infeasible_if = { pattern = '(?i)^fail', file = "results.out" }`.
"""
