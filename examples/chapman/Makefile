# A host built without CMake. It needs chem-translate on the PATH.

host: host.c chapman.h chapman.o
	$(CC) $(CFLAGS) host.c chapman.o -lm -o $@

chapman.o: chapman.kpp
	chem-translate $< --emit=obj -o $@ --depfile=$@.d

chapman.h: chapman.kpp
	chem-translate $< --emit=header -o $@ --depfile=$@.d

# The files that the mechanism includes, as of the last build.
-include chapman.o.d chapman.h.d

.PHONY: clean
clean:
	$(RM) host chapman.h chapman.o chapman.h.d chapman.o.d
