chem_program(chem-opt chem-opt/chem-opt.cpp LINK ChemConversion)
chem_program(chem-translate chem-translate/chem-translate.cpp LINK ChemDriver)
chem_program(chem-run chem-run/chem-run.cpp LINK ChemDriver)
