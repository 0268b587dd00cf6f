// RUN: chem-opt %s --split-input-file --verify-diagnostics

// Other attributes are the user's own.
chem.mechanism @m version 1 unit "ppm" attributes {site.owner = 3} {
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @+1 {{the note 'cmaq.index' must be a positive integer}}
  %A = chem.species "A" {cmaq.index = 0}
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @+1 {{the note 'kpp.logical' belongs on 'chem.input'}}
  %A = chem.species "A" {kpp.logical}
}

// -----

// expected-error @+1 {{the note 'kpp.cfactor' must be a finite f64}}
chem.mechanism @m version 1 unit "ppm" attributes {kpp.cfactor = "one"} {
}

// -----

// expected-error @+1 {{the note 'cmaq.operators' must be a list of terms}}
chem.mechanism @m version 1 unit "ppm" attributes {cmaq.operators = [{of = "X"}]} {
}
