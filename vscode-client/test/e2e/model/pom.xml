<project>
  <gate name="NotAModel"/>
</project>
