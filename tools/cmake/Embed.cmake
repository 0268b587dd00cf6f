# Writes OUTPUT, which defines chem::NAME as the names and texts of FILES in FOLDER.
set(source "namespace chem {\nextern const char *const ${NAME}[] = {\n")
foreach(file IN LISTS FILES)
  file(READ ${FOLDER}/${file} text)
  string(APPEND source "\"${file}\", R\"embedded(${text})embedded\",\n")
endforeach()
file(WRITE ${OUTPUT} "${source}nullptr};\n}\n")
