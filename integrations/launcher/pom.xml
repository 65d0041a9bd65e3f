<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.prfj</groupId>
    <artifactId>prfj-integrations</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>prfj-launcher</artifactId>
  <description>Finds and runs prfjc, for both plugins</description>
</project>
