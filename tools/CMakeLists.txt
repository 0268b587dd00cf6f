chem_program(chem-opt chem-opt/chem-opt.cpp LINK ChemPipeline)
chem_program(chem-translate chem-translate/chem-translate.cpp LINK ChemDriver)
chem_program(chem-run chem-run/chem-run.cpp LINK ChemDriver)
chem_program(chem-bench chem-bench/chem-bench.cpp chem-bench/Profile.cpp LINK ChemDriver)
