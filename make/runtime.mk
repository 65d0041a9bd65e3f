# The runtime as a jar, for builds that pass --no-runtime.

.PHONY: runtime-jar

runtime-jar: ## Build runtime-java/target/prfj-runtime-VERSION.jar
	$(MVN) --file runtime-java/pom.xml package
