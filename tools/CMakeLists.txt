chem_program(chem-opt chem-opt/chem-opt.cpp LINK ChemDialect)
chem_program(chem-translate chem-translate/chem-translate.cpp LINK ChemDriver)
